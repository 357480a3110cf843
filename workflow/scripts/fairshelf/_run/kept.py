"""Keeps a part of a job's output for its next run. Snakemake deletes all of a job's outputs before it starts."""

import os
import shutil
from collections.abc import Callable
from pathlib import Path

from fairshelf._run.checksums import of_output


def make_unless_kept(folder: Path, make: Callable[[], None], digest: str, store: Path) -> None:
    """Have `make` write the folder, unless the `store` has what it wrote for this `digest` of all that it goes by.

    A copy is named by its checksum too, so one that has been damaged or left unfinished is not used.
    """
    for kept in store.glob(f"{digest}-*"):
        if kept.name == f"{digest}-{of_output(kept)}":
            shutil.copytree(kept, folder, copy_function=_link_or_copy)
            return
    shutil.rmtree(store, ignore_errors=True)
    make()
    if folder.exists():
        shutil.copytree(folder, store / f"{digest}-{of_output(folder)}", copy_function=_link_or_copy)


def _link_or_copy(source: str, destination: str) -> None:
    try:
        os.link(source, destination)
    except OSError:  # Some file systems have no hard links.
        shutil.copyfile(source, destination)
