"""Reading users' tables: text files, workbooks and point layers, and the positions in them.

Start at `reading.read_table`; `positions` and `numbers` interpret its cells.
"""
