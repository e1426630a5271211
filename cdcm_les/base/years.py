"""Charging years, which run from 1 April and are held as the calendar year in which they start."""


def year_label(start_year: int) -> str:
    return f"{start_year}/{(start_year + 1) % 100:02}"
