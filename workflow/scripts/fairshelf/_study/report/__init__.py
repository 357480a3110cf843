"""The study's findings, figures and typeset tables."""
