"""Every file and terminal table that is written."""
