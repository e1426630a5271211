"""Find a model's inputs by their labels, wherever they stand and whichever way their tables run.

Start at `search.py`. Nothing here knows any model, and `..models` reads whole models with it.

The modules, in the order in which they work: `vocabulary` reads one label; `scanning` gives each cell the labels that
govern it; `matching` decides which entry those name; `sheet_roles` chooses the sheets, and `search` reads
them with the help of `defined_names`; `picking` allows one value an entry.
"""
