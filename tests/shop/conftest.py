import warnings

import pytest

from fairshelf._shop import spool
from fairshelf._shop.read.lines import exports


@pytest.fixture
def both_ways(monkeypatch):
    """Return what a function gives with the shop whole, and in parts of so many prices and lines."""

    def run(function, prices=50, lines=2000):
        with warnings.catch_warnings(action="ignore"), monkeypatch.context() as patch:
            # Annealing is for a problem of one section alone.
            patch.setattr("fairshelf._shop.optimise.solve.MOST_ANNEALED", 0)
            whole = function()
            patch.setattr(spool, "PRICES", prices)
            patch.setattr(exports, "PART", lines)
            return whole, function()

    return run
