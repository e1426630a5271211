"""Residual charging bands (DCP 358). Start at `banding.py`."""
