"""The ARDL, its tests, and the forecasts that it is set against."""
