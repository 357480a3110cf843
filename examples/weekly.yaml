# The SIMULATED supermarket of supermarket.yaml, with a price book. docs/weekly.md goes through the weekly round.
# fairshelf run price_list --configfile examples/weekly.yaml
# fairshelf approve --all --configfile examples/weekly.yaml
results: results/weekly
shelf:
  data: examples/simulated_supermarket/sales.csv.gz
  products: examples/simulated_supermarket/products.csv
  cpi: examples/simulated_supermarket/cpi.csv
  promotions: [flyer]
  book: price-book          # the pledge, and every approved price. Delete this folder to start the example again
  pass_on_costs: true
  headroom: 0.05            # one price may pass its own ceiling by 5%, while the basket keeps the pledge
