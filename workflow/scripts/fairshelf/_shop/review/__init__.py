"""What a list did on the shelves, and how long a trial needs to show it."""
