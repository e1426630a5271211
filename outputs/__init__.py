"""Every file and terminal table that is written, in a folder for each subject. Start at `cdcm/files.py`."""
