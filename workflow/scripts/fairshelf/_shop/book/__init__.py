"""The price book: what a shop has pledged and approved. docs/book.md has its format.

`folder` finds and checks the entries, `entry` reads and writes one, `book` adds them up, and `parts` divides them
by id. The stage's entry is `memory.recall`, which sets the book against this week's products. Only `approval/` writes.
"""
