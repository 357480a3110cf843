# The reading that comes nearest to the paper's price tables: last month's price is the anchor, and sales have no floor.
# snakemake --cores 8 --configfile examples/as-published.yaml
results: results/as-published
ceiling:
  anchor: previous_month
sales_band:
  min: null
