# The United Kingdom. From the ONS, save the data download of its Shopping prices comparison tool, and the time series
# D7BU and D7BT as CSV, in downloads/. Then: fairshelf run audit --configfile examples/audit-uk.yaml
results: results/audit-uk
data:
  prices: [downloads/datadownload.xlsx]
  cpi: [downloads/d7bu.csv, downloads/d7bt.csv]    # food and non-alcoholic beverages, and all items
  sales: []
  snapshot: null
regions: all
products: all
