"""The settings, their defaults and their checks."""
