"""Every file that is read: `files` gives cells, `tables` labelled values, and a subject's folder its inputs.

Start at `cdcm/description.py`, which `tables/models` reads by.
"""
