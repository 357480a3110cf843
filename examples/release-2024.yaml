# Sales as Statistics Canada had them in spring 2024, the nearest release to the paper's that can be had.
# snakemake --cores 8 --configfile examples/release-2024.yaml
results: results/release-2024
data:
  sales: [data/sales-release-2024.csv]
  snapshot: null
window:
  end: 2024-03
