"""A module for each way in which a table can be laid out. Each yields the same raw observations."""
