"""Writes to the price book. `approve.approve` and `undo.undo` are the entries. docs/book.md specifies both."""
