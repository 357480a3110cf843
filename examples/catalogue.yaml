# Every product in every province. Save the three entire tables that docs/data.md links to in downloads/, then:
# snakemake --cores 8 --configfile examples/catalogue.yaml
results: results/catalogue
data:
  prices: [downloads/18100245-eng.zip]
  sales: [downloads/20100056-eng.zip]
  cpi: [downloads/18100004-eng.zip]
regions: all
products: all
