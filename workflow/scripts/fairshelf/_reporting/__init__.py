"""Findings, figures and reports."""
