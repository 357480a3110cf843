# Any country of the World Food Programme's, here Kenya. From the Humanitarian Data Exchange, save the country's "Food
# Prices" and the FAO's consumer price indices for it in downloads/.
# Then: fairshelf run audit --configfile examples/audit-wfp.yaml
results: results/audit-wfp
data:
  prices: [downloads/wfp_food_prices_ken.csv]
  cpi: [downloads/consumer-price-indices_ken.csv]
  sales: []
  snapshot: null
regions: all
products: all
audit: {base_year: 2015}
