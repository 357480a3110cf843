"""Takes a price list out of reach once a run sets out to replace it. docs/cluster.md, "When a run fails"."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from fairshelf._files import read_json

TAGS = "price_tags.csv"
"""A shop that has a price book gets this from `fairshelf approve`, in a folder of its own."""
PRICE_LIST = (
    TAGS,
    "price_list.html",
    "price_list.xlsx",
    "tables/price_list.csv",
    "tables/price_list.parquet",
)
"""The files in the results folder from which someone could take prices, beside those for the till."""
PROPOSAL = ("work/shop/book/proposal.parquet", "work/shop/book/proposal.json")
"""The list as `fairshelf approve` takes it."""
TILL = "till"
_TILLS_RECORD = "work/records/till_files.json"
_RUNS_NO_JOB = re.compile(
    r"-[a-zA-Z]*n[pqrF]*|-[lSD]|--(dry-?run|unlock|lint|report|list.*|.*summary|.*dag|.*graph|delete-.*|cleanup-.*)"
)
"""Snakemake's flags for looking at a workflow, or tidying it."""


def after_refusal(arguments: Iterable[str], targets: Collection[str], config: Mapping[str, Any]) -> str:
    """Withdraw the list if a run that could not start was to replace it, and return the notice of that.

    The settings may have failed their check, so nothing in them is taken for granted.
    """
    names = {Path(target).name for target in targets} or {"all"}
    is_asked_for = any(name in names for name in ("price_list", *(Path(file).name for file in PRICE_LIST)))
    is_asked_for |= any(Path(target).parent.name == TILL for target in targets)
    is_part_of_all = "all" in names and _setting(config, "shelf", "data")
    if any(map(_RUNS_NO_JOB.fullmatch, arguments)) or not (is_asked_for or is_part_of_all):
        return ""
    try:
        withdraw(config, [*PRICE_LIST, *last_till_files(config)])
    except OSError as error:
        return f"the last price list is out of date, and must not be used. It could not be moved aside: {error}"
    return notice(_results(config))


def till_names(exports: Iterable[str]) -> list[str]:
    """Return where in the results folder each item export is written again. A name that is taken gets a number."""
    names: dict[str, str] = {}
    for export in exports:
        # Snakemake would read braces as a wildcard.
        name = own = Path(export).name.translate(str.maketrans("{}", "()"))
        numbers = count(2)
        while name.casefold() in names:
            name = f"{Path(own).stem}-{next(numbers)}{Path(own).suffix}"
        names[name.casefold()] = f"{TILL}/{name}"
    return list(names.values())


def last_till_files(config: Mapping[str, Any]) -> list[str]:
    """Return the files that an earlier run wrote for the till, whether or not the settings still name their exports.

    Any other file in that folder is the user's, and so is one that the settings name.
    """
    results = _results(config)
    names = till_names(_paths(_setting(config, "shelf", "items")))
    with suppress(OSError, ValueError, LookupError, TypeError):
        names += [name for name in read_json(results / _TILLS_RECORD)["outputs"] if Path(name).parent == Path(TILL)]
    named = [path for key in ("items", "products") for path in _paths(_setting(config, "shelf", key))]
    inputs = {Path(path).expanduser().resolve() for path in named}
    return [name for name in dict.fromkeys(names) if (results / name).resolve() not in inputs]


def withdraw(config: Mapping[str, Any], names: Iterable[str] = PRICE_LIST) -> None:
    """Move these files of the last list aside. One that the settings name for a review stays where it is."""
    results = _results(config)
    reviewed = Path(str(_setting(config, "shelf", "review", "list"))).expanduser().resolve()
    for name in names:
        file = results / name
        if file.is_file() and file.resolve() != reviewed:
            aside = _aside(results, name)
            try:
                aside.parent.mkdir(parents=True, exist_ok=True)
            except OSError:  # A full disk has no room for a folder, but a file can be renamed.
                aside = file.with_name(aside.name)
            file.replace(aside)


def notice(results: Path) -> str:
    """Return a sentence on where the last list went, if it was withdrawn and no new one has taken its place."""
    withdrawn = [
        name for name in _of_every_list(results) if _aside(results, name).exists() and not (results / name).exists()
    ]
    if not withdrawn:
        return ""
    return f"no complete price list was made. The last one is out of date, and was moved to {results / 'outdated'}."


def clear(results: Path) -> None:
    """Delete the withdrawn files, once a whole new list stands in their place."""
    if all((results / name).exists() for name in _of_every_list(results)):
        for name in PRICE_LIST:
            _aside(results, name).unlink(missing_ok=True)
            (results / name).with_name(_aside(results, name).name).unlink(missing_ok=True)
        for folder in (results / "outdated" / TILL, results / TILL):
            for file in folder.glob("OUTDATED-*"):
                file.unlink()
        for folder in (results / "outdated" / TILL, results / "outdated", results / TILL):
            with suppress(OSError):
                folder.rmdir()


def _of_every_list(results: Path) -> list[str]:
    awaits_approval = (results / PROPOSAL[0]).exists()
    return [name for name in PRICE_LIST if name != TAGS or not awaits_approval]


def _results(config: Mapping[str, Any]) -> Path:
    return Path(str(config.get("results") or "results")).expanduser()


def _aside(results: Path, name: str) -> Path:
    folder = results / "outdated" / TILL if Path(name).parent.name == TILL else results / "outdated"
    return folder / f"OUTDATED-{Path(name).name}"


def _paths(files: Any) -> list[str]:
    """Return the paths in a setting that names one file or several, each perhaps with its columns."""
    listed = files if isinstance(files, list) else [files]
    paths = [each.get("path") if isinstance(each, Mapping) else each for each in listed]
    return [path for path in paths if isinstance(path, str)]


def _setting(config: Any, *keys: str) -> Any:
    for key in keys:
        config = config.get(key) if isinstance(config, Mapping) else None
    return config
