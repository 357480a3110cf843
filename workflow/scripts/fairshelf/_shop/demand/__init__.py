"""How shoppers respond to a price."""
