"""The price book: what a shop has pledged and approved. docs/book.md has its format.

`folder` finds and checks the entries, `entry` reads and writes one, and `book` adds them up. The stage's entry is
`memory.recall`, which sets the book against this week's products. Only `approval/` writes.
"""
