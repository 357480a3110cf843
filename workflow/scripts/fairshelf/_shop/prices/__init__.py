"""What each product costs today, and what it may cost."""
