# Which foods outran the CPI, in every province. Save the entire tables of prices and of the CPI, which docs/audit.md
# links to, in downloads/. Then: fairshelf run audit --configfile examples/audit.yaml
results: results/audit
data:
  prices: [downloads/18100245-eng.zip]
  cpi: [downloads/18100004-eng.zip]
  # wages: [downloads/14100223-eng.zip]              # average weekly earnings
  # producer_prices: [downloads/32100077-eng.zip]    # farm product prices
  sales: []
regions: all
products: all
