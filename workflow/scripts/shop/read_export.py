"""Parse a bundle of exports, or a range of a large one."""

from pathlib import Path

from fairshelf._files import atomic, read_json, write_text
from fairshelf._job import run
from fairshelf._read.ranges import Range
from fairshelf._settings.shelf_reading import Export
from fairshelf._shop.read.lines.parsed import parse


def main(
    paths: list[Path], settings: Export, number: int, lines: Path, contents: Path, ranges: Path | None = None
) -> None:
    part = Range(**read_json(ranges)[number]) if ranges else None
    with atomic(lines) as scratch, scratch.open("wb") as stream:
        found = parse(paths, settings, stream, lines.parent, part)
    write_text(contents, found.model_dump_json() + "\n")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
