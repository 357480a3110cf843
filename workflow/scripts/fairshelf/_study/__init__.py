"""The researcher's wing: the paper's models, prices and tests."""
