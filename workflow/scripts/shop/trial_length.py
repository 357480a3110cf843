"""Find, from the shop's own past, how long the trial needs."""

from pathlib import Path

from fairshelf._job import run
from fairshelf._settings.shelf_pricing import TrialLengthSettings
from fairshelf._shop.facts import ShopFacts
from fairshelf._shop.review.trial_length import trial_length
from fairshelf._tables import ByPart, publish_all, read, read_in_parts


def main(
    listed: Path, sales: Path, calendar: Path, facts: Path, settings: TrialLengthSettings, tables: list[Path]
) -> None:
    known = ShopFacts.read(facts)
    lengths = trial_length(ByPart(listed), read_in_parts(sales), read(calendar), known, settings, facts.parent)
    publish_all(tables, shelf_trial=lengths)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
