"""Check the data against the settings, and cut them into batches."""

import sys
from pathlib import Path

from fairshelf._files import read_json
from fairshelf._job import run
from fairshelf._pricing import glpk
from fairshelf._settings.root import Settings
from fairshelf._study import batches, figures, layout, plan, scope
from fairshelf._tables import read


def main(
    prices: Path, sales: Path, cpi: Path, notes: list[Path], folder: Path, study: Settings, needs_glpk: bool
) -> None:
    if needs_glpk:
        glpk.find(study.glpsol)
    window, base_month, scopes = study.window, study.ceiling.base_month, list[str](study.scopes)
    months = [
        month for month in (window.start, window.train_end, window.end, base_month) if month and month != "latest"
    ]
    aligned = figures.align(read(prices), read(sales), read(cpi), months)
    chosen = scope.resolve(aligned.prices, study.regions, study.products, study.baskets)
    planned = plan.make_plan(aligned, chosen, window, base_month, scopes, study.model)
    layout.check_model(study.model, chosen, planned)
    warnings = layout.warnings_of(aligned, planned, study.model)
    for warning in warnings:
        print(f"warning: {warning}.", file=sys.stderr)
    warnings += [note for file in notes for note in read_json(file)]
    layout.write_study(folder, aligned, chosen, planned, scopes, batches.batch_size(chosen, study.batch_size), warnings)


if __name__ == "__main__":
    run(main, snakemake)
