"""Read the PCDM's inputs, and the discounts that its workbook states."""
