"""Writes a till's item export again, with new prices and nothing else changed."""
