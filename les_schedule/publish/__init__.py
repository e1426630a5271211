"""A new schedule of charges, from the models and last year's schedule. Start at `new_schedule.py`."""
