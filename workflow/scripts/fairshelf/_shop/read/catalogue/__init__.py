"""What is known of each product apart from its sales."""
