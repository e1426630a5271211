"""The files and terminal output of `impact`."""
