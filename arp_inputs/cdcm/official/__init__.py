"""The official CDCM model and Annual Review Pack, read by label. The labels are in cdcm_labels.toml."""
