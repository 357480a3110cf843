# snakemake --profile workflow/profiles/slurm
# docs/cluster.md says what to set for your site.
executor: slurm
jobs: 100
local-cores: 2
# Each retry asks for twice the memory.
retries: 2
latency-wait: 60
# Slurm is polled every 40 s or more, and most jobs take seconds. So a batch's fit and solvers go as one Slurm job, and
# the other small jobs go in bundles.
groups:
  fit: pricing
  price_lp: pricing
  price_sa: pricing
  diagnose: testing
  bounds_tests: testing
  backtest_ardl: testing
  baselines: regions
  backtest_univariate: regions
group-components:
  pricing: 2
  testing: 3
  regions: 2
# default-resources:
#   slurm_account: ACCOUNT
#   slurm_partition: PARTITION
