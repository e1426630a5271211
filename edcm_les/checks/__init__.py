"""Named checks on the inputs. Start at `inputs.py`."""
