"""The rules of a price list, and the best list under them."""
