"""Find a model's inputs by their labels, wherever they stand and whichever way their tables run.

Start at `search.py`. Nothing here knows any model, and `..models` reads whole models with it.

The modules, in the order in which they work:

- `layout` reads a layout file, and `surroundings` guards its addresses.
- `phrases` holds our words, `taught_words` puts a label into them, and `vocabulary` reads it.
- `outline` keeps the headings and headers in force, and `scanning` gives each cell the labels that govern it.
- `matching` decides which entry those labels name.
- `sheet_roles` chooses the sheets, and `dating` gives them their years.
- `search` reads them, with the help of `defined_names` and `taught_units`.
- `picking` allows one value for each entry.
"""
