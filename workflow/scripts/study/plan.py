"""Check the data against the settings, and cut them into batches."""

import sys
from pathlib import Path

from fairshelf._agency.indexes import chosen_index
from fairshelf._files import read_json
from fairshelf._job import run
from fairshelf._numerics import glpk
from fairshelf._settings.root import Settings
from fairshelf._study import batches, plan_files
from fairshelf._study.controls import read_controls
from fairshelf._study.plan import plan_study
from fairshelf._tables import read


def main(
    prices: Path, sales: Path, cpi: Path, notes: list[Path], folder: Path, study: Settings, needs_glpk: bool
) -> None:
    if needs_glpk:
        glpk.find(study.glpsol)
    index = chosen_index(read(cpi), study.data.cpi_index)
    aligned, chosen, planned = plan_study(read(prices), read(sales), index, study, read_controls(study.model))
    warnings = plan_files.warnings_of(aligned, planned, study.model)
    for warning in warnings:
        print(f"warning: {warning}.", file=sys.stderr)
    warnings += [note for file in notes for note in read_json(file)]
    size = batches.batch_size(chosen, study.batch_size)
    plan_files.write_study(folder, aligned, planned, list(study.scopes), size, warnings)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
