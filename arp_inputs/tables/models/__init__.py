"""One reader for any model, driven by its description. Start at `description.py`, then `opening.py`.

`opening` detects a workbook's layout. That layout's `Pack` (`numbered`, `official` or `template`) fills a `Gathered`
for a year, after `layout_entries` has taken what a layout file gives. `packs.Model` has the hooks.
"""
