"""Any table as people save it: encodings, grids, numbers and dates."""
