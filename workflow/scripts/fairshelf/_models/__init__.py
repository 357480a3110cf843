"""The ARDL, its tests, the baselines and the demand model."""
