"""Fetches the newest release, says what changed, and stores it as a snapshot."""

import datetime
from contextlib import closing
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._agency import members, snapshots
from fairshelf._agency.fetch import Fetched, Wish, fetch, not_stored
from fairshelf._agency.overlay import read_files
from fairshelf._agency.plausible import check_index
from fairshelf._agency.reader import VALUE, keys, tidy, to_csv
from fairshelf._agency.snapshots import OTHER_INDEXES
from fairshelf._agency.wds import Service
from fairshelf._errors import some
from fairshelf._settings.data import ROLES, Role
from fairshelf._settings.root import Settings

MOST_SHOWN = 40


def refresh(settings: Settings) -> list[str]:
    """Return the lines of the account. Nothing is written until every table has arrived whole."""
    data = settings.data
    last = snapshots.chosen(data.model_copy(update={"snapshot": "latest"}))
    listed = {role: snapshots.sources(data, role, last) for role in ROLES}
    before = {role: read_files(files, role, data).table for role, files in listed.items() if files}
    held = snapshots.manifest(last)["tables"] if last else {}
    files = {name: snapshots.file_of(last, name) for name in held if last}
    stored = {name: pd.read_csv(file, dtype="str") for name, file in files.items()}
    fetched = _fetch_all(settings, stored)
    _check_same_series(fetched, held, stored.get(OTHER_INDEXES), settings)
    texts: dict[str, str] = {role: to_csv(tidy(fetched[role].table, role)) for role in ROLES}
    tables: dict[str, dict] = {role: fetched[role].record for role in ROLES}
    warnings = [f"warning: {warning}." for role in ROLES for warning in fetched[role].warnings]
    lines = [line for role in ROLES for line in _changes(role, before.get(role), fetched[role])]
    if len(others := fetched["cpi"].others):
        texts[OTHER_INDEXES] = to_csv(others[["period", "region", "index", "cpi"]])
        tables[OTHER_INDEXES] = fetched["cpi"].record | {"series": ", ".join(sorted(others["index"].unique()))}
        lines.append(f"  for the audit, also: {tables[OTHER_INDEXES]['series']}")
    if texts == {name: file.read_text(encoding="utf-8") for name, file in files.items()}:
        return [*warnings, f"Nothing has changed since {last}, so no snapshot was stored."]
    record = {
        "fetched": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "url": settings.refresh.url,
        "choice": snapshots.choice_of(data),
        "tables": tables,
    }
    snapshot = snapshots.store(Path(data.snapshots), texts, record)
    if data.snapshot == "latest":
        use = f"The next run uses it. To keep to it, set `data.snapshot: {snapshot.name}`."
    else:
        use = f"Runs will not use it while `data.snapshot` is {data.snapshot or 'null'}."
    return [*lines, *warnings, f"Stored {snapshot}. {use}"]


def _fetch_all(settings: Settings, stored: dict[str, pd.DataFrame]) -> dict[Role, Fetched]:
    """Fetch what the last snapshot held too, so that studies which share the folder all stay fresh."""
    in_baskets = [name for basket in settings.baskets for name in basket.products]
    wish: Wish = {}
    for dimension, names, more in (("region", settings.regions, []), ("product", settings.products, in_baskets)):
        held = stored["prices"][dimension].unique().tolist() if stored else []
        wish[dimension] = None if names == "all" else [*names, *more, *held]
    months = [settings.window.start, settings.ceiling.base_month, *(table["period"].min() for table in stored.values())]
    first = min(filter(None, months))
    fetched: dict[Role, Fetched] = {}
    with closing(Service(settings.refresh)) as service:
        for role in ROLES:
            fetched[role] = fetch(service, role, settings, wish, first)
            wish["region"] = fetched["prices"].table["region"].unique().tolist()
            _check_nothing_lost(role, fetched[role].table, stored.get(role), settings)
    return fetched


def _check_same_series(
    fetched: dict[Role, Fetched], held: dict[str, dict], others: pd.DataFrame | None, settings: Settings
) -> None:
    """A snapshot is laid over what went before, so it must measure the same, and its indexes must be believable."""
    for role in ROLES:
        old, new = held.get(role, {}).get("series"), fetched[role].record["series"]
        if old and old != new:
            raise not_stored(
                role,
                f"the service sent '{new}', where the last snapshot has '{old}'. Try again later, or choose the new "
                "series with `data.store_kind` and `data.adjustment`.",
            )
    indexes = pd.concat([fetched["cpi"].table, fetched["cpi"].others])
    before = set() if others is None else set(zip(others["region"], others["index"], strict=True))
    if lost := before - set(zip(indexes["region"], indexes["index"], strict=True)):
        raise not_stored("cpi", f"the service sent no cpi for {some(map(', '.join, sorted(lost)))}.")
    for name, rows in indexes.groupby("index"):
        reply = rows.assign(file=f"Nothing was stored. The service's {name} CPI", line=np.arange(len(rows)) + 1)
        check_index(reply, settings.data.cpi_max_change, name)


def _check_nothing_lost(role: Role, table: pd.DataFrame, stored: pd.DataFrame | None, settings: Settings) -> None:
    """A series that does not come may not exist, so its absence is judged by what is needed."""
    series = keys(role)[:-1]
    needed = set() if stored is None else set(stored[series].itertuples(index=False, name=None))
    if settings.regions != "all":
        regions = [members.canonical("region", name) for name in settings.regions]
        if role != "prices":
            needed |= set(product(regions))
        elif settings.products != "all":
            needed |= set(product(regions, [members.canonical("product", name) for name in settings.products]))
    known = {key for key in needed if all(map(members.known, series, key))}
    if lost := known - set(table[series].itertuples(index=False, name=None)):
        names = some(", ".join(key) for key in sorted(lost))
        raise not_stored(role, f"the service sent no {role} for {names}.")
    if table.duplicated(keys(role)).any():
        raise not_stored(role, "the service sent two values for one month.")


def _changes(role: Role, before: pd.DataFrame | None, fetched: Fetched) -> list[str]:
    value, series = VALUE[role], keys(role)[:-1]
    old = tidy(fetched.table[:0] if before is None else before, role).rename(columns={value: "old"})
    rows = tidy(fetched.table, role).merge(old, how="left")
    known = pd.MultiIndex.from_frame(rows[series]).isin(pd.MultiIndex.from_frame(old[series]))
    months = sorted(rows.loc[known & rows["old"].isna(), "period"].unique())
    revised = rows[rows["old"].notna() & ~np.isclose(rows["old"], rows[value], rtol=1e-12, atol=0)]
    lines = [f"{role}: release of {fetched.record['release_time']}, to {rows['period'].max()}"]
    if new_series := len(rows[~known].drop_duplicates(series)):
        lines.append(f"  new series: {new_series:,}")
    lines.append(f"  new months: {some(months, 24) or 'none'}")
    cut = f", the largest {MOST_SHOWN} below" if len(revised) > MOST_SHOWN else ""
    lines.append(f"  revised values: {len(revised):,}{cut}")
    largest = (revised[value] / revised["old"] - 1).abs().nlargest(MOST_SHOWN).index
    for row in revised.loc[largest.sort_values()].to_dict("records"):
        lines.append(f"    {', '.join(row[key] for key in keys(role))}: {row['old']:.12g} -> {row[value]:.12g}")
    return lines
