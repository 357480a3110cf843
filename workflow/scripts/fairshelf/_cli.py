"""The `fairshelf` command. Each subcommand imports only what it needs."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import fairshelf
from fairshelf._errors import InputError


def main() -> None:
    arguments = sys.argv[1:]
    parser = _parser()
    # Whatever follows `run` is Snakemake's to read.
    passed_on = arguments[1:] if arguments[:1] == ["run"] and arguments[1:] not in (["-h"], ["--help"]) else []
    options = parser.parse_args(arguments[: len(arguments) - len(passed_on)])
    options.snakemake = passed_on
    try:
        options.command(options)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `fairshelf read ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        sys.exit(f"fairshelf: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fairshelf", description=fairshelf.__doc__.splitlines()[0])
    parser.add_argument("--version", action="version", version=f"fairshelf {fairshelf.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Any, **more: Any) -> argparse.ArgumentParser:
        about = function.__doc__
        added = commands.add_parser(function.__name__.lstrip("_"), help=about, description=about, **more)
        added.set_defaults(command=function)
        return added

    command(_run, usage="fairshelf run [Snakemake's arguments]", epilog="For example: fairshelf run --cores 8")
    command(_init)
    read = command(_read)
    read.add_argument("role", choices=["prices", "sales", "cpi"], help="what to take from the file")
    read.add_argument("file", type=Path, help="a Statistics Canada download, a FRED series or a tidy table")
    read.add_argument("--region", metavar="NAME", help="select a region, or name it where the file does not")
    for added in (read, command(_refresh)):
        about = "settings to lay over this folder's config.yaml"
        added.add_argument(
            "--configfile", type=Path, nargs="+", action="extend", default=[], metavar="FILE", help=about
        )
    return parser


def _settings(options: argparse.Namespace) -> Any:
    from fairshelf._settings.load import load

    return load([*filter(Path.exists, [Path("config.yaml")]), *options.configfile])


def _run(options: argparse.Namespace) -> None:
    """Run the study in this folder, with its config.yaml if there is one."""
    from fairshelf._sources.locate import HOME, SNAKEFILE

    profiles, given = HOME / "workflow" / "profiles", options.snakemake
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE]
    # `--profile slurm` means ours, unless this folder has one of that name.
    for place, word in enumerate(given[1:], 1):
        if (
            given[place - 1] in ("--profile", "--workflow-profile")
            and (profiles / word).is_dir()
            and not Path(word).exists()
        ):
            given[place] = str(profiles / word)
    if not any(word.startswith(("--cores", "-c", "--jobs", "-j", "--profile", "--workflow-profile")) for word in given):
        command += ["--cores", "all"]
    command += ["--workflow-profile", str(profiles / "default")]
    os.execv(sys.executable, [*command, *given])


def _init(options: argparse.Namespace) -> None:
    """Write a commented config.yaml in this folder. Nothing is overwritten."""
    from fairshelf._files import write_text
    from fairshelf._sources.locate import HOME

    config, schema = Path("config.yaml"), Path("settings.schema.json")
    if os.path.lexists(config):
        raise InputError(f"{config} is already here, and was left as it is.")
    if not os.path.lexists(schema):
        write_text(schema, (HOME / "docs" / schema).read_text(encoding="utf-8"))
    write_text(config, (HOME / config).read_text(encoding="utf-8").replace(f"docs/{schema}", str(schema)))
    print(f"Wrote {config}. Edit it, then: fairshelf run --cores 8")


def _read(options: argparse.Namespace) -> None:
    """Print a file as the tidy CSV that the workflow would use."""
    from fairshelf._sources.reader import read_file, tidy, to_csv

    reading = read_file(options.file, options.role, _settings(options).data, options.region)
    print("\n".join(reading.notes), file=sys.stderr)
    sys.stdout.buffer.write(to_csv(tidy(reading.table, options.role)).encode("utf-8"))


def _refresh(options: argparse.Namespace) -> None:
    """Fetch the newest release of the configured series, and say what changed."""
    from fairshelf._sources.refresh import refresh

    print("\n".join(refresh(_settings(options))))
