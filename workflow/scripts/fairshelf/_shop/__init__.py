"""The grocer's wing: from a till's export to a price list."""
