"""Decides which names are of one store or product. See "One product, one store" in docs/shop-data.md."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

from fairshelf._shop.same_names import are_alike, bare, share_a_word

CHANGEOVER_DAYS = 7
"""An old name and a new one may both be in use for this long, as when one register has not yet caught up."""
MAX_CHANGEOVER_SHARE = 0.1
"""That must also be under this share of the time that they cover, so that two goods in a short export stay two."""
MAX_PAUSE_DAYS = 35
"""A store's new name follows its old one within this many days, which allows for a file of months."""
MAX_SPLIT_SHARE = 0.25
"""If more of the names have several ids at once, the ids are each store's own, or number an order's lines."""
SAME_PRICE = 0.01
"""Two usual prices within this share of each other are the same."""
MAX_MOVE_WITH_A_NEW_NAME = 0.35
"""Two names that only share a word are of other goods if the price moved by more than this share."""


@dataclass(frozen=True)
class Use:
    """The lines of one table that have one name, id and code. Days are counted from any fixed date."""

    table: int
    name: str
    item_id: str
    code: str
    first: int
    last: int
    price: float
    """A usual one. NaN where it was not asked for."""


@dataclass(frozen=True)
class Changes:
    names: dict[Use, str]
    """The name that each use takes."""
    renamed: dict[str, str]
    """Former names, each with the one that took its place."""
    reused: list[tuple[str, str, str]]
    """A code, and the names of two goods that had it in turn."""
    split: list[str]
    """Names that several items have at once."""


def store_changes(uses: list[Use]) -> Changes:
    by_name = _grouped(uses, lambda use: use.name)
    links = [*_respellings(by_name), *_successors(by_name)]
    return _changes(by_name, links, [], [])


def product_changes(uses: list[Use]) -> Changes:
    by_name, split = _with_namesakes_apart(uses)
    whole_names = _grouped(uses, lambda use: use.name)
    if len(split) > max(1, MAX_SPLIT_SHARE * len(whole_names)):
        by_name, split = whole_names, []
    links = list(_respellings(by_name))
    links += [(older, newer) for _, older, newer in _in_turn(by_name, lambda use: use.item_id)]
    reused = []
    for code, older, newer in _in_turn(by_name, lambda use: use.code):
        # Shops give an old SKU to other goods. The less the names agree, the more the prices must.
        move = _price_move(by_name[older], by_name[newer])
        if are_alike(older, newer) or move <= (MAX_MOVE_WITH_A_NEW_NAME if share_a_word(older, newer) else SAME_PRICE):
            links.append((older, newer))
        elif (older, newer) not in links:
            reused.append((code, older, newer))
    return _changes(by_name, links, reused, split)


def _grouped(uses: Iterable[Use], key: Callable[[Use], str]) -> dict[str, list[Use]]:
    """A use whose key is empty is in no group."""
    groups = defaultdict(list)
    for use in uses:
        if value := key(use):
            groups[value].append(use)
    return dict(groups)


def _span(uses: list[Use]) -> tuple[int, int]:
    return min(use.first for use in uses), max(use.last for use in uses)


def _follows(older: list[Use], newer: list[Use]) -> bool:
    """Say whether one name took over from another. Exports may overlap, so each table is judged by itself."""
    if _span(older) >= _span(newer):
        return False
    for table in {use.table for use in older} & {use.table for use in newer}:
        old_first, old_last = _span([use for use in older if use.table == table])
        new_first, new_last = _span([use for use in newer if use.table == table])
        changeover = min(CHANGEOVER_DAYS, MAX_CHANGEOVER_SHARE * (new_last - old_first))
        if old_last - new_first > changeover or old_last > new_last or old_first > new_first:
            return False
    return True


def _are_in_turn(first: list[Use], second: list[Use]) -> bool:
    are_in_other_tables = {use.table for use in first}.isdisjoint(use.table for use in second)
    return are_in_other_tables or _follows(first, second) or _follows(second, first)


def _price_move(older: list[Use], newer: list[Use]) -> float:
    before = max(older, key=lambda use: use.last).price
    after = min(newer, key=lambda use: use.first).price
    return abs(after - before) / before if before > 0 else math.inf


def _with_namesakes_apart(uses: list[Use]) -> tuple[dict[str, list[Use]], list[str]]:
    """Group the uses by name. Items that share a name at one time each have their id or code added to it."""
    by_name = {}
    split = []
    for name, own in _grouped(uses, lambda use: use.name).items():
        by_id = _grouped(own, lambda use: use.item_id)
        by_key = by_id or _grouped(own, lambda use: use.code.lstrip("0"))
        in_order = sorted(by_key.values(), key=_span)
        # One product may have two barcodes, so codes tell two apart only if the prices differ too.
        are_several = any(
            _span(older)[1] > _span(newer)[0]
            and not _are_in_turn(older, newer)
            and (by_id or _price_move(older, newer) > SAME_PRICE)
            for older, newer in pairwise(in_order)
        )
        if not are_several:
            by_name[name] = own
            continue
        split.append(name)
        for use in own:
            key = use.item_id if by_id else use.code
            by_name.setdefault(f"{name} ({key})" if key else name, []).append(use)
    return by_name, split


def _respellings(by_name: dict[str, list[Use]]) -> Iterator[tuple[str, str]]:
    by_bare_name = defaultdict(list)
    for name in by_name:
        by_bare_name[bare(name)].append(name)
    for names in by_bare_name.values():
        pairs = list(combinations(names, 2))
        if all(_are_in_turn(by_name[first], by_name[second]) for first, second in pairs):
            yield from pairs


def _successors(by_name: dict[str, list[Use]]) -> Iterator[tuple[str, str]]:
    """Pair each store that ends with the one that then starts under a like name, if there is just one such."""
    spans = {name: _span(uses) for name, uses in by_name.items()}
    start, end = _span([use for uses in by_name.values() for use in uses])
    ended = [name for name, (_, last) in spans.items() if last < end]
    started = [name for name, (first, _) in spans.items() if first > start]
    pairs = [
        (older, newer)
        for older in ended
        for newer in started
        if spans[newer][0] - spans[older][1] <= MAX_PAUSE_DAYS
        and _follows(by_name[older], by_name[newer])
        and spans[older][1] < spans[newer][1]
        and are_alike(older, newer)
    ]
    for older, newer in pairs:
        if sum(older == other_older or newer == other_newer for other_older, other_newer in pairs) == 1:
            yield older, newer


def _in_turn(by_name: dict[str, list[Use]], key: Callable[[Use], str]) -> Iterator[tuple[str, str, str]]:
    """Yield an id or code with two names that had it one after the other."""
    by_key: dict[Hashable, dict[str, list[Use]]] = defaultdict(lambda: defaultdict(list))
    for name, uses in by_name.items():
        for use in uses:
            if key(use):
                by_key[key(use).lstrip("0")][name].append(use)
    for names in by_key.values():
        in_order = sorted(names, key=lambda name: _span(names[name]))
        if all(_follows(names[older], names[newer]) for older, newer in pairwise(in_order)):
            yield from ((key(names[newer][0]), older, newer) for older, newer in pairwise(in_order))


def _changes(
    by_name: dict[str, list[Use]], links: list[tuple[str, str]], reused: list[tuple[str, str, str]], split: list[str]
) -> Changes:
    """Give all the names that are linked the latest of them, but with any leading zeros that it once had."""
    linked = {name: {name} for name in by_name}
    for first, second in links:
        joined = linked[first] | linked[second]
        linked.update(dict.fromkeys(joined, joined))
    kept = {}
    for name, names in linked.items():
        latest = max(names, key=lambda each: (_span(by_name[each])[::-1], each))
        with_zeros = [each for each in names if each.lstrip("0") == latest.lstrip("0")]
        kept[name] = max(with_zeros, key=len)
    names_of_uses = {use: kept[name] for name, uses in by_name.items() for use in uses}
    return Changes(names_of_uses, {name: new for name, new in kept.items() if name != new}, reused, split)
