# The SIMULATED supermarket's newer export, which docs/trial.md has you make. Lay it over supermarket.yaml and trial.yaml.
shelf:
  data: [examples/simulated_supermarket/sales.csv.gz, results/round/sales.csv]
  cpi: results/round/cpi.csv
