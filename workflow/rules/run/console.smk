# What the workflow tells the console.

import logging

from snakemake_interface_logger_plugins.common import LogEvent

from fairshelf import _console

# The cause of each failed job that could not report its own, by Snakemake's id of the job.
KILLED = {}


def warn(text):
    print(f"warning: {text}", file=sys.stderr, flush=True)


def prepare_console():
    """Watch Snakemake's log, and tell `fairshelf run` which findings the targets lead to."""
    if sum(word.startswith("--configfile") for word in sys.argv) > 1:
        warn("Snakemake keeps only the last --configfile. Name all the files after one.")
    # On a full disk, each line that Snakemake could not log would print a traceback.
    logging.raiseExceptions = False
    # A job heeds Ctrl-C only once its imports are done: see _job.py.
    shell.prefix("set -euo pipefail; trap '' INT; ")
    logger.addFilter(watch_for_causes)
    if _console.QUIET in os.environ:
        logger.addFilter(mark_warning)
        _console.announce(log_of("run"), pages_of(set(command_line().targets or ["all"])))


def pages_of(targets):
    """Return the page that each file of headlines is about."""
    pages = {}
    if "all" in targets:
        pages[headlines("study")] = result("report.html")
    elif "audit" in targets:
        pages[headlines("audit")] = result("audit.html")
    if SHOP and targets & {"all", "price_list"}:
        pages[headlines("shop")] = result("price_list.html")
    if "price_review" in targets:
        pages[headlines("review")] = result("price_review.html")
    if "pledge_report" in targets:
        pages[headlines("pledge")] = result("pledge.html")
    return pages


def mark_warning(record):
    """Mark Snakemake's own warnings for `fairshelf run`, but for its chatter on a cluster that works."""
    if record.levelname == "WARNING" and not slurm.is_chatter(record.getMessage()):
        record.msg = f"warning: {record.msg}"
    return True


def watch_for_causes(record):
    """Note the causes of failure that only Snakemake sees. Return whether the record is still worth printing."""
    event = getattr(record, "event", None)
    message = record.getMessage()
    if message.startswith("SLURM run ID: "):
        SLURM_RUN["name"] = message.split()[-1]
    elif message.startswith("Exception in run_job"):  # The job's own error follows, without the traceback.
        return False
    elif message.startswith("Terminating processes on user request"):
        failures.report(failures.INTERRUPTED)
    elif record.levelname == "ERROR" and failures.INTERRUPTED in failures.reported():
        return False
    elif record.levelname == "ERROR" and failures.tells_of_full_disk(message):
        show_full_disk()
        return False
    elif getattr(record, "exception", None) == "LockException":
        failures.show(failures.LOCKED)
        return False
    elif event == LogEvent.ERROR and (name := failures.killed_script(message)):
        failures.report(failures.out_of_memory(name, "was killed, most likely as the machine ran out of memory"))
    elif event == LogEvent.JOB_ERROR and record.rule_msg:
        note_slurms_reason(record)
    elif event == LogEvent.JOB_FINISHED:
        KILLED.pop(record.job_id, None)
    return True


@cache
def show_full_disk():
    """Say it once, and at once: Snakemake may not get as far as `onerror`."""
    failures.show(failures.disk_full(RESULTS))


def note_slurms_reason(record):
    """Say it at once, since the job may be tried again for a long while."""
    slurm_job = record.aux.get("external_jobid")
    cause = slurm.why_ended(record.rule_name, slurm_job, record.rule_msg, record.log[-1])
    if cause:
        KILLED[record.jobid] = cause
        if slurm_job:
            warn(cause)


def print_failures():
    """Print each cause once, after Snakemake's own account of the job."""
    if failures.was_disk_full():
        show_full_disk()
    causes = failures.reported()
    if failures.INTERRUPTED in causes:
        causes = [failures.INTERRUPTED]
    else:
        causes += KILLED.values()
    if asks_for_prices():
        causes.append(outdated.notice(Path(RESULTS)))
    failures.show("\n".join(dict.fromkeys(causes)))
