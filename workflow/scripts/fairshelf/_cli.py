"""The `fairshelf` command. Each subcommand imports only what it needs."""

import argparse
import os
import shlex
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import fairshelf
from fairshelf._errors import InputError

_MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
_TARGETS = ("all", "audit", "price_list", "price_review", "pledge_report")
_PROFILE = ("--profile", "--workflow-profile")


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

    example = "For example: fairshelf run --cores 8. With --verbose, Snakemake's own output is shown."
    command(_run, usage="fairshelf run [Snakemake's arguments]", epilog=example)
    init = command(_init)
    init.add_argument("--shop", nargs="+", metavar="FILE", help="draft the settings for a shop's export of sales")
    init.add_argument("--items", metavar="FILE", help="with --shop: the till's own export of its items", **_MANY)
    init.add_argument("--cpi", metavar="FILE", help="with --shop: the monthly CPI, if the shop is not in Canada")
    init.add_argument("--output", type=Path, default="config.yaml", metavar="FILE", help="write here instead")
    read = command(_read)
    read.add_argument(
        "role", choices=["prices", "sales", "cpi", "wages", "producer_prices"], help="what to take from the file"
    )
    read.add_argument("file", type=Path, help="a download that docs/data.md lists, or a tidy table")
    read.add_argument("--region", metavar="NAME", help="select a region, or name it where the file does not")
    approve = command(_approve)
    approve.add_argument("--decisions", type=Path, metavar="FILE", help="prices to accept, keep or set: docs/weekly.md")
    approve.add_argument("--all", action="store_true", help="accept the prices that need a decision and have none")
    approve.add_argument("--undo", action="store_true", help="take the last approval back")
    read.add_argument("--product", metavar="NAME", help="likewise for a product")
    for added in (read, command(_refresh), approve):
        about = "settings to lay over this folder's config.yaml"
        added.add_argument("--configfile", type=Path, metavar="FILE", help=about, **_MANY)
    return parser


def _settings(options: argparse.Namespace) -> Any:
    from fairshelf._settings.load import load

    return load([*Path().glob("config.yaml"), *options.configfile])


def _run(options: argparse.Namespace) -> None:
    """Run the study in this folder, with its config.yaml if there is one."""
    from fairshelf._console import run_quietly
    from fairshelf._read.locate import HOME, SNAKEFILE
    from fairshelf._run import failures
    from fairshelf._settings.load import parsed

    profiles, (files, given) = HOME / "workflow" / "profiles", _configfiles(options.snakemake)
    settings_files = [*Path().glob("config.yaml"), *map(Path, files)]
    withdraw = partial(_withdraw_price_list, settings_files, given)
    try:
        for file in settings_files:
            if file.suffix != ".json":
                parsed(file)  # Snakemake would not say which file is at fault, or where.
    except InputError as error:
        print(f"fairshelf: {error}", file=sys.stderr)
        failures.show(withdraw())
        sys.exit(1)
    command = [sys.executable, "-m", "snakemake", *(["--configfile", *files] if files else []), "-s", SNAKEFILE]
    # `--profile slurm` means ours, unless this folder has one of that name.
    for place, (flag, word) in enumerate(pairwise(given), 1):
        if flag in _PROFILE and (profiles / word).is_dir() and not Path(word).exists():
            given[place] = str(profiles / word)
    if not any(word.startswith(("--cores", "-c", "--jobs", "-j", *_PROFILE)) for word in given):
        command += ["--cores", "all"]
    command += ["--workflow-profile", str(profiles / "default"), *given]
    if "--verbose" in given:
        os.execv(sys.executable, command)
    sys.exit(run_quietly(command, withdraw))


def _withdraw_price_list(files: list[Path], arguments: list[str]) -> str:
    """Do what the Snakefile does for a run that cannot start, where the run did not get as far as that."""
    from fairshelf._run.outdated import after_refusal
    from fairshelf._settings.load import salvaged

    overrides = dict(word.split("=", 1) for word in arguments if word.startswith("results="))
    targets = [word for word in arguments if word in _TARGETS]
    return after_refusal(arguments, targets, salvaged(files, overrides))


def _configfiles(words: list[str]) -> tuple[list[str], list[str]]:
    """Take the files of every --configfile from the other words. Snakemake would keep only the last flag's."""
    parser = argparse.ArgumentParser("fairshelf run", add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", **_MANY)
    found, others = parser.parse_known_args(words)
    return found.configfile, others


def _init(options: argparse.Namespace) -> None:
    """Write a commented config.yaml in this folder. Nothing is overwritten."""
    from fairshelf._files import write_text
    from fairshelf._read.locate import HOME

    config = options.output
    if os.path.lexists(config):
        raise InputError(f"{config} is already here, and was left as it is. Name another file with --output.")
    if options.items and not options.shop:
        raise InputError("--items needs the sales too: fairshelf init --shop SALES --items FILE")
    flag = "" if config == Path("config.yaml") else f" --configfile {shlex.quote(str(config))}"
    if options.shop:
        from fairshelf._init.first_run import first_settings

        text, account = first_settings(options.shop, options.cpi, options.items)
        write_text(config, text)
        print(*account, f"Wrote {config}. Settle what it marks CHECK, then: fairshelf run price_list{flag}", sep="\n")
        return
    schema = config.with_name("settings.schema.json")
    if not os.path.lexists(schema):
        write_text(schema, (HOME / "docs" / schema.name).read_text(encoding="utf-8"))
    write_text(config, (HOME / "config.yaml").read_text(encoding="utf-8").replace(f"docs/{schema.name}", schema.name))
    print(f"Wrote {config}. Edit it, then: fairshelf run{flag}")


def _approve(options: argparse.Namespace) -> None:
    """Write the last price list into the price book, and then the files for the till."""
    from fairshelf._shop.approval.command import approve_last_list, undo_last_approval

    if options.undo and (options.decisions or options.all):
        raise InputError("--undo takes a whole approval back, so it goes with neither --decisions nor --all.")
    settings = _settings(options)
    done = undo_last_approval(settings) if options.undo else approve_last_list(settings, options.decisions, options.all)
    # The book is written by now, so a name that the console cannot show must not end in an error.
    sys.stdout.buffer.write(f"{done}\n".encode(sys.stdout.encoding, "replace"))


def _read(options: argparse.Namespace) -> None:
    """Print a file as the tidy CSV that the workflow would use."""
    from fairshelf._agency.reader import for_the_user, read_source, to_csv
    from fairshelf._settings.data import Source

    source = Source(path=str(options.file), region=options.region, product=options.product)
    reading = read_source(source, options.role, _settings(options).data)
    print("\n".join(reading.notes), file=sys.stderr)
    sys.stdout.buffer.write(to_csv(for_the_user(reading.table, options.role)).encode("utf-8"))


def _refresh(options: argparse.Namespace) -> None:
    """Fetch the newest release of the configured series, and say what changed."""
    from fairshelf._agency.refresh import refresh

    print("\n".join(refresh(_settings(options))))
