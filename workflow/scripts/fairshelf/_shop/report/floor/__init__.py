"""What an approval prints for the shop floor."""
