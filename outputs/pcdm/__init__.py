"""What `pcdm` writes and prints."""
