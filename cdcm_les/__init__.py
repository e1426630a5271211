"""The CDCM (DCUSA Schedule 16) and the LES tariffs proposed by DCP 328. No I/O; start at `model.py`."""

__version__ = "0.2.0"
