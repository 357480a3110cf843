# Tries the list on half of the SIMULATED supermarket. Lay it over supermarket.yaml, as docs/trial.md does.
shelf:
  book: results/round/price-book   # for the example only: keep a real book where nothing will delete it
  pass_on_costs: true
  headroom: 0.05
  trial: {control_share: 0.5, seed: 0}
