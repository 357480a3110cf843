"""From a till's export to a table of sales."""
