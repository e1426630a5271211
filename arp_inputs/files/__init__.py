"""From bytes to sheets of cells: formats, encodings and limits. Start at `books.py`."""
