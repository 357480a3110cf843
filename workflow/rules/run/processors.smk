# Keeps a chain's large jobs from crowding one machine. docs/cluster.md, "One machine".

from snakemake.utils import available_cpu_count


def limit_to_the_processors():
    """More jobs at once would end no sooner. They would hold more memory, and evict each other's data from the cache."""
    if workflow.local_exec and "processors" not in workflow.global_resources:
        workflow.global_resources["processors"] = available_cpu_count()
