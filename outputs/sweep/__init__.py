"""The files and terminal output of `sweep`."""
