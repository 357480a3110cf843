"""Metrics, backtests and verdicts."""
