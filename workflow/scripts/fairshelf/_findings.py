"""Prints the findings of the run in this folder, and where its outputs are. `make` ends with this."""

from pathlib import Path

from fairshelf._settings.load import load

if __name__ == "__main__":
    results = Path(load([Path("config.yaml")]).results).expanduser()
    print("\n" + (results / "summary.md").read_text(encoding="utf-8"))
    print(
        f"The tables are in {results / 'tables'}/, as Parquet and CSV. Open {results / 'report.html'} for the charts."
    )
