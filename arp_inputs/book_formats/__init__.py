"""One module for each workbook format. Only `arp_inputs.books` uses them."""
