"""From files and the web service to tidy tables."""
