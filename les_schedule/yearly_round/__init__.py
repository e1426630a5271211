"""The loop between the PCDM, the CDCM and the EDCM. Start at `loop.py`."""
