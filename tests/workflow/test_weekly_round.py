"""The weekly round through the command line, as its tutorial gives it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from fairshelf._shop.book import frames
from fairshelf._shop.book.entry import Header
from helpers import ROOT, fairshelf


def blocks(kind):
    return re.findall(f"```{kind}\n(.*?)```", (ROOT / "docs" / "weekly.md").read_text(encoding="utf-8"), re.DOTALL)


def refusal(folder, *arguments):
    done = fairshelf(folder, *arguments)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    return done.stderr


@pytest.mark.slow
def test_the_tutorial_runs_and_then_stale_lists_and_damaged_books_are_refused(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    command = f'fairshelf() {{ "{sys.executable}" -m fairshelf "$@"; }}'
    script = "\n".join(["set -e", command, *blocks("sh")])
    paths = {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "workflow" / "scripts"),
    }
    done = subprocess.run(["bash", "-c", script], cwd=tmp_path, env=os.environ | paths, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [line for block in blocks("text") for line in block.splitlines() if line not in done.stdout] == []

    shop = tmp_path / "my-shop"
    assert not (shop / "results" / "price_tags.csv").exists()
    (tags,) = shop.glob("price-book-approved/2025-01-06-*/price_tags.csv")
    changed = set(pd.read_csv(tags)["product"])
    assert "SIM-00002" in changed
    assert not changed & {"SIM-00001", "SIM-00011"}
    assert "need a decision: Simulated butter" in refusal(shop, "approve")
    assert "approved with other decisions" in refusal(shop, "approve", "--all")

    (shop / "other.yaml").write_text("shelf: {headroom: 0.05}")
    assert "other settings: `headroom`" in refusal(shop, "approve", "--all", "--configfile", "other.yaml")
    undone = fairshelf(shop, "approve", "--undo")
    assert "Took back the approval for 2025-01-06" in undone.stdout
    (old_tags,) = shop.glob("price-book-approved/*-undo/price_tags.csv")
    assert set(pd.read_csv(old_tags)["product"]) == changed
    assert "the book has changed" in refusal(shop, "approve", "--all")
    (shop / "costs.csv").write_text("product,cost\nSIM-00001,4.98\n")
    assert "costs.csv: nothing was approved" in refusal(shop, "approve", "--all")

    (second,) = shop.glob("price-book/0002-*")
    second.unlink()
    assert second.name in refusal(shop, "run", "price_list")
    assert not (shop / "results" / "price_list.html").exists()


def test_the_manual_has_the_books_format_as_it_is_declared():
    manual = (ROOT / "docs" / "book.md").read_text(encoding="utf-8")
    assert [name for name in Header.model_fields if f"`{name}`" not in manual] == []
    for table in frames.TABLES.values():
        section = f"### `{table.name}`\n\nA row is {table.row}.\n\n{table.markdown()}\n"
        assert section in manual, f"docs/book.md should have:\n{section}"
