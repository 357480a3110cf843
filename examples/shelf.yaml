# A price list for a SIMULATED grocer: 7 made-up products in 4 stores, over 104 weeks. It shows most of the rules.
# fairshelf run price_list --configfile examples/shelf.yaml
results: results/shelf
shelf:
  data: examples/simulated_shop.csv   # written by examples/simulate_shop.py
  cpi: data/cpi.csv
  columns: {period: week}             # the other columns have their default names
  promotions: [flyer]
  instruments: [cost]                 # costs move prices, and shoppers never see them
  objective: profit
  rules:
    max_change: 0.10
    min_margin: 0.15
    endings: [9]
    locked: ["Simulated milk, 2 L"]
    packs:
      - - {product: "Simulated coffee, own brand, 340 g", size: 340}
        - {product: "Simulated coffee, own brand, 900 g", size: 900}
    own_brands:
      - {own: "Simulated coffee, own brand, 340 g", national: "Simulated coffee, national, 340 g", gap: 0.10}
    zones:
      - {name: City, stores: ["001", "002"]}
    basket_cap: {max_rise: 0}         # one of each product may cost no more than today
