"""Checks the shelves against the pledge, in every period since it began. `compliance.check_pledge` is the entry."""
