"""An impact assessment's assumptions. Start at `boundary_split.py`."""
