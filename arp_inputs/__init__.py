"""Every file that is read, turned into the calculating packages' input types."""
