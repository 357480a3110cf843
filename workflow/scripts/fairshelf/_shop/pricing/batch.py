"""Prices a batch of zones, one problem after another."""

from collections.abc import Iterable
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import pandas as pd

from fairshelf._settings.shelf_pricing import PlannedSettings
from fairshelf._shop.pricing.elasticities import with_names_coded
from fairshelf._shop.pricing.frames import SOLVER
from fairshelf._shop.pricing.problem import Problem
from fairshelf._shop.spool import Frames, Sections


def price_batch(
    parts: Iterable[pd.DataFrame],
    elasticities: pd.DataFrame,
    settings: PlannedSettings,
    glpsol: str | None,
    scratch: Path | None = None,
) -> tuple[Frames, pd.DataFrame]:
    """Return `PRICED` and `SOLVER` for some whole problems, which are `PLANNED`."""
    planned = _by_problem(parts, scratch)
    elasticities = with_names_coded(elasticities)
    priced = Frames(scratch)
    accounts = []
    for _, keys in groupby(planned.keys(), itemgetter(0)):
        problem = Problem(Sections(map(planned.read, keys), scratch), elasticities, settings, glpsol)
        for number in range(len(problem.sections)):
            priced.add(number, problem.priced(number))
        accounts.append(problem.account())
    return priced, SOLVER.select(pd.DataFrame(accounts).astype({"zone": "str"}))


def _by_problem(parts: Iterable[pd.DataFrame], scratch: Path | None) -> Frames:
    planned = Frames(scratch)
    for part in parts:
        for key, rows in part.groupby(["problem", "section"]):
            planned.add(key, rows)
    return planned
