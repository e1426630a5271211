"""Work out what a workbook's unknown words are likely to mean. Nothing here knows any model.

The modules, in the order in which they work: `figures` gives each number the labels around it; `terms` cuts those
into the words to be taught; `expected` describes the numbers that a model needs; `alignment` finds which number is
which, with the help of `likeness`; and `meanings` says that a word means whatever its numbers have in common.
`years` and `list_headings` do the same for the names of years, and for the columns of long lists.

These are only proposals. The label reader in `..labelled` reads a workbook, once a user has confirmed them.
"""
