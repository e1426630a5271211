"""Find a model's inputs by their labels, wherever they stand and whichever way their tables run.

Nothing here knows the CDCM. To read another model:

1. Describe it in a TOML file: its axes and inputs, each with synonyms (see `description`, and
   arp_inputs/official/cdcm_labels.toml for a full example).
2. Search the workbook, then ask for each entry::

       description = load_description(path_of_toml)
       layout = read_layout(layout_path, description.model) if layout_path else Layout()
       found = search(book, description, layout)
       picker = Picker(found, year=None)           # or a starting year, in a multi-year pack
       value = picker.number("days")               # Value(number, place), or None
       value = picker.number("loss_factor", ("HV",))
       company = found.text(("Company", "DNO name"))
       raise_if_any(picker.problems())             # every miss, clash and bad cell, grouped by input

3. Let a layout file override the search. `layout.entries(book, "loss_factor", Shape(axes), year, problems)` gives a
   `Given` for each index that the file covers: take those, and ask the picker only for the rest.
   `layout.unknown_inputs(names)` lists misspelt names, and `layout_lines.lines_for` turns cells back into a file's
   lines for `outputs.inspection.layout_file`.

A list with a line for each site has no fixed axis, and is not found here (see arp_inputs/edcm). In a layout file
each of its fields is a range of any length: `layout.series`.

The modules, in the order in which they work: `vocabulary` reads one label; `scanning` gives each cell the labels that
govern it; `matching` decides which entry those name; `sheet_roles` chooses the sheets, and `search` reads
them with the help of `defined_names`; `picking` allows one value an entry.
"""
