# Has Snakemake decide what to rerun from the records in the results folder. docs/cluster.md, "What reruns".
#
# Snakemake keeps its own records in .snakemake, and trusts any output for which it has none. It offers no setting
# for either, so this file stands in for the part of its persistence that answers "has this job changed?".

from copy import copy

from snakemake.persistence import NO_PARAMS_CHANGE, ParamsChange

from fairshelf._run.records import Record


class RecordChange(ParamsChange):
    """What Snakemake prints as the reason for a rerun."""

    def __str__(self):
        return next(iter(self.only_new))


class PersistenceInResults:
    """Answers for fairshelf's jobs. Other jobs, locks and all else are left to Snakemake's own persistence."""

    def __init__(self, persistence):
        self.persistence = persistence
        self.without_checksums = copy(persistence)
        self.without_checksums.max_checksum_file_size = 0

    def __getattr__(self, name):
        return getattr(self.persistence, name)

    async def finished(self, job):
        """Snakemake would read each input again for each output, to keep checksums that the job's record has."""
        await (self.without_checksums if is_ours(job) else self.persistence).finished(job)

    def has_metadata(self, job):
        return is_ours(job) or self.persistence.has_metadata(job)

    def has_outdated_metadata(self, job):
        return not is_ours(job) and self.persistence.has_outdated_metadata(job)

    def params_changed(self, job, file=None):
        if not is_ours(job):
            return self.persistence.params_changed(job, file=file)
        change = "a job before this checkpoint ran" if follows_a_rerun(job) else Record.of(job).change()
        return RecordChange(only_new={change}, files=set(job.output)) if change else NO_PARAMS_CHANGE

    def input_changed(self, job, file=None):
        """A record covers the inputs too, so `params_changed` has the whole answer."""
        return [] if is_ours(job) else self.persistence.input_changed(job, file=file)

    def input_checksums(self, job, input_path):
        """Snakemake asks this of an input that is newer than the outputs, as in a copied folder any may be."""
        if not is_ours(job):
            return self.persistence.input_checksums(job, input_path)
        expected = Record.of(job).expected_checksum(Path(input_path))
        return {f"sha256:{expected}"} if expected else set()


def is_ours(job):
    """Go by the log, since a parent workflow may have renamed the rule."""
    logs_here = len(job.log) == 1 and Path(job.log[0]).is_relative_to(result("logs"))
    return logs_here and "fingerprint" in (job.params.get("settings") or {})


def follows_a_rerun(job):
    """Snakemake looks past a checkpoint at the start of a run, or once that checkpoint has run.

    If one checkpoint leaves a later one up to date, the jobs behind the later would never be planned. So it runs.
    """
    return job.is_checkpoint and any(map(job.dag.finished, job.dag.dependencies[job]))


def go_by_records():
    workflow._persistence = PersistenceInResults(workflow.persistence)
