"""Record the inputs, settings and versions of this run."""

from pathlib import Path
from typing import Any

from fairshelf._files import write_json
from fairshelf._job import run


def main(record: dict[str, Any], provenance: Path) -> None:
    write_json(provenance, record)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
