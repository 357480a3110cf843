"""How shoppers respond to a price. docs/demand.md is the specification.

The stage has two halves, since the workflow runs the first for many batches side by side:

    fit.fit_batch       sample -> model -> estimator -> estimates, baseline
    pool.pool_batches   identification -> shrinkage -> elasticities, backtest

With a price book, `fit.fit_whole_months` and `today.bring_up_to_date` take the place of the first.
"""
