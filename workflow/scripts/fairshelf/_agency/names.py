"""Finds the data's own name for a region or product that a setting names."""

import pandas as pd

from fairshelf._agency import members
from fairshelf._agency.bls_ids import area_named
from fairshelf._read.text import fold


class Names:
    """A product may also be named by its publisher's id or code, if that leads to just one."""

    def __init__(self, table: pd.DataFrame, key: str) -> None:
        self.key = key
        self.known = {fold(name): name for name in sorted(table[key].unique())}
        self.by_code: dict[str, str] = {}
        if key == "product" and "code" in table:
            coded = table[["code", key]].drop_duplicates().astype("str").drop_duplicates("code", keep=False)
            self.by_code = {fold(code): name for code, name in coded.itertuples(index=False) if code}

    def get(self, name: str) -> str | None:
        if self.key == "region" and name.startswith("BLS area "):
            name = name if fold(name) in self.known else area_named(name.removeprefix("BLS area "))
        spellings = (members.canonical(self.key, name), name, name.partition(" [")[0])
        found = (self.known.get(fold(spelling)) for spelling in spellings)
        return next(filter(None, found), self.by_code.get(fold(name)))
