"""Lists of sites, and band boundaries. Start at `site_lists.py`."""
