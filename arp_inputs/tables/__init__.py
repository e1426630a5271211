"""From sheets to labelled values, for any subject. Start at `lists.py` for plain lists, `models` for models."""
