# Eggs and milk in the United States, against the CPI, wages and the farm's prices. Save each series below from FRED as
# CSV in downloads/, with its usual units. Then: fairshelf run audit --configfile examples/audit-us.yaml
results: results/audit-us
data:
  prices: [downloads/APU0000708111.csv, downloads/APU0000709112.csv]    # or the BLS's ap.data.3.Food, with every food and area
  cpi: [downloads/CUUR0000SAF11.csv, downloads/CPIAUCNS.csv]            # food at home, and all items
  cpi_index: Food at home
  wages: [downloads/CES0500000003.csv]
  producer_prices: [downloads/WPU017107.csv, downloads/WPU01610102.csv]
  sales: []
  snapshot: null
regions: all
products: all
audit: {base_year: 2019}
