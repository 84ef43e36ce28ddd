"""The one way of reading tables, whether they hold edges, nodes, labels, scores or molecules.

`opening.open_table` gives a `table.Table`. On the way, `dialect` finds the separator, `heading`
finds the titles and the header, and `values` finds what each column's cells spell.
"""
