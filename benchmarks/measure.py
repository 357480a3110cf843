"""Runs commands, and measures every process they start."""

import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("FAIRSHELF_SHARED", ROOT.parent / "shared"))
# A child inherits its parent's peak memory, so commands start from this small process.
_METER = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(code)
"""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    """The peak of the largest single process."""
    output: str


def measure(folder: Path, *command: object) -> Cost:
    folder.mkdir(parents=True, exist_ok=True)
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _METER, *map(str, command)], cwd=folder, capture_output=True, text=True
    )
    wall = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr[-3000:]}")
    cpu, peak = map(float, done.stdout.split())
    return Cost(wall, cpu, peak / (1e6 if sys.platform == "darwin" else 1e3), done.stderr)


def snakemake(folder: Path, config: dict[str, Any], *targets: str, home: Path = ROOT) -> Cost:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").write_text(yaml.safe_dump(config | {"version": 1}))
    return measure(folder, sys.executable, "-m", "snakemake", *targets, "--snakefile", home / "Snakefile", "--cores", 8)


def copy_of_project(folder: Path) -> Path:
    for name in ("workflow", "data", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    (folder / "profiles").symlink_to("workflow/profiles")
    return folder


def costs_of_jobs(folder: Path) -> dict[str, list[tuple[float, float]]]:
    """Return, by rule, the CPU seconds and the megabytes that each job's own log says it took."""
    rules: dict[str, list[tuple[float, float]]] = {}
    for log in folder.glob("results/logs/**/*.log"):
        if took := re.search(r"took ([\d.]+) CPU seconds and (\d+) MB", text := log.read_text()):
            rules.setdefault(text.split()[0], []).append((float(took[1]), float(took[2])))
    return rules


def jobs_by_rule(folder: Path) -> str:
    lines = [f"    {'rule':24}{'jobs':>5}{'CPU s':>9}{'longest':>9}{'peak MB':>9}"]
    for rule, jobs in sorted(costs_of_jobs(folder).items()):
        seconds, megabytes = zip(*jobs, strict=True)
        lines.append(f"    {rule:24}{len(jobs):5}{sum(seconds):9.1f}{max(seconds):9.1f}{max(megabytes):9.0f}")
    return "\n".join(lines)


def report(name: str, value: float, limit: str, detail: str) -> None:
    """Print a measure beside its limit, such as `<= 1.3`."""
    sign, bound = limit.split()
    met = value <= float(bound) if sign == "<=" else value >= float(bound)
    print(f"{name}: {value:.2f} (must be {limit}: {'met' if met else 'MISSED'})\n    {detail}", flush=True)
