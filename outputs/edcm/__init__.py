"""The files and terminal tables of the `edcm` command."""
