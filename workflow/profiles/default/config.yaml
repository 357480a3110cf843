# Snakemake finds this profile through the `profiles` link beside the Snakefile.
rerun-incomplete: true
# Batches of any size are compared by content, so that unchanged ones rerun nothing.
max-checksum-file-size: 1GB
# Jobs are alike, so solving a programme to schedule them would only cost time.
scheduler: greedy
