"""The one reader of what `run`, `edcm` and `schedule` wrote, for bills and audits alike. Start at `opening.py`."""
