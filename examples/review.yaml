# Reviews the SIMULATED supermarket's list, from the files that docs/trial.md has you make. Lay it over supermarket.yaml.
shelf:
  data: [examples/simulated_supermarket/sales.csv.gz, results/round/sales.csv]
  cpi: results/round/cpi.csv
  review: {list: results/round/price_list.parquet}
