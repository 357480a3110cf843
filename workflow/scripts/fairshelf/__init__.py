"""Forecast retail sales and recommend prices that do not outrun the consumer price index."""

__version__ = "0.1.0"
