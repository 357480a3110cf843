"""Runs a script's `main` as a Snakemake job."""

import gc
import inspect
import os
import resource
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import validate_call

from fairshelf._errors import InputError

FAILURES = "FAIRSHELF_FAILURES"
"""Names the file that gathers causes of failure, which the Snakefile prints last."""


def run(main: Callable[..., None], job: Any) -> None:
    """Call `main` with the inputs, outputs, wildcards and settings that it names, each as its annotated type."""
    # The imports leave many objects, which every collection and the exit would otherwise walk again.
    gc.freeze()
    offered = {**job.params.settings, **dict(job.wildcards.items())}
    for name, files in (*job.input.items(), *job.output.items()):
        offered[name] = str(files) if isinstance(files, str) else [str(file) for file in files]
    arguments = {name: offered[name] for name in inspect.signature(main).parameters if name in offered}

    with Path(job.log[0]).open("w", encoding="utf-8") as log:
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=log)
        print(f"{job.rule} {dict(job.wildcards.items())}", file=log, flush=True)
        try:
            validate_call(main)(**arguments)
        except InputError as error:
            print(error, file=log)
            _fail(str(error))
        except Exception as error:
            traceback.print_exc(file=log)
            _fail(f"{job.rule} failed with {type(error).__name__}: {error}. The details are in {job.log[0]}.")
        print(_cost(), file=log)
    gc.freeze()


def _cost() -> str:
    """Say what the job took, imports and GLPK included, for whoever sizes a cluster's requests."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"took {sum(os.times()[:4]):.2f} CPU seconds and {peak:.0f} MB"


def _fail(cause: str) -> None:
    if FAILURES in os.environ:
        with Path(os.environ[FAILURES]).open("a", encoding="utf-8") as failures:
            print(cause, file=failures)
    else:
        print(f"fairshelf: {cause}", file=sys.stderr)
    sys.exit(1)
