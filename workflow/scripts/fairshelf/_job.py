"""Runs a script's `main` as a Snakemake job."""

import gc
import inspect
import os
import resource
import signal
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from pydantic import validate_call

from fairshelf._errors import InputError
from fairshelf._run import failures
from fairshelf._run.checksums import unchanged
from fairshelf._run.records import Record

_INTERRUPTED = 128 + signal.SIGINT
_OBJECTS_BETWEEN_COLLECTIONS = 10_000
"""At Python's own 700, a tenth of the time that it takes to read a workbook goes to looking for garbage."""


def run(main: Callable[..., None], job: Any) -> None:
    """Call `main` with the inputs, outputs, wildcards and settings that it names, each as its annotated type."""
    # The imports leave many objects, which every collection and the exit would otherwise walk again.
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        # A job starts deaf to Ctrl-C, which would print a traceback from amid its imports.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if failures.INTERRUPTED in failures.reported():
            sys.exit(_INTERRUPTED)
        _run_logged(main, job)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except Exception as error:
        _fail(error, job)
    gc.freeze()


def _run_logged(main: Callable[..., None], job: Any) -> None:
    offered = {**job.params.settings, **dict(job.wildcards.items())}
    for name, files in (*job.input.items(), *job.output.items()):
        offered[name] = str(files) if isinstance(files, str) else [str(file) for file in files]
    arguments = {name: offered[name] for name in inspect.signature(main).parameters if name in offered}

    with Path(job.log[0]).open("w", encoding="utf-8") as log:
        warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=log)
        print(f"{job.rule} {dict(job.wildcards.items())}", file=log, flush=True)
        with unchanged(job.params.settings["checksums"]):
            validate_call(main)(**arguments)
        Record.of(job).write()
        print(_cost(), file=log)


def _cost() -> str:
    """Say what the job took, imports and GLPK included, for whoever sizes a cluster's requests."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"took {sum(os.times()[:4]):.2f} CPU seconds and {peak:.0f} MB"


def _fail(error: Exception, job: Any) -> NoReturn:
    details = "".join(traceback.format_exception(error))
    if failures.tells_of_full_disk(details):
        cause = failures.disk_full(job.params.settings["results_folder"])
    elif isinstance(error, InputError):
        cause = details = str(error)
    elif isinstance(error, MemoryError):
        cause = failures.out_of_memory(job.rule, "ran out of memory")
    else:
        words = " ".join(str(error).split())
        cause = f"{job.rule} failed with {type(error).__name__}: {words}. The details are in {job.log[0]}."
    with suppress(OSError), Path(job.log[0]).open("a", encoding="utf-8") as log:
        print(details, file=log)
    failures.report(cause)
    sys.exit(1)
