"""The function behind each command other than a one-year `run`."""
