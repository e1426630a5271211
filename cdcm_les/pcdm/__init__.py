"""The price control disaggregation model (DCUSA Schedule 29), which gives the LDNO discounts: start at `model`."""
