# Tries the list on half of the shop. Lay it over a shop's settings, as docs/trial.md does.
shelf:
  trial: {control_share: 0.5, seed: 0}
