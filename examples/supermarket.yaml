# A price list for a SIMULATED supermarket: 60 products in 4 stores, with deals, slow sellers and withdrawn lines.
# fairshelf run price_list --configfile examples/supermarket.yaml
results: results/supermarket
shelf:
  data: examples/simulated_supermarket/sales.csv.gz   # written by examples/simulate_supermarket.py
  products: examples/simulated_supermarket/products.csv
  cpi: examples/simulated_supermarket/cpi.csv
  promotions: [flyer]                                 # two deals in five are not in the flyer, and are found by their price
