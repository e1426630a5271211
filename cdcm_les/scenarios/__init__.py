"""Many scenarios of one network: named cases, grids and random draws, priced in batches."""
