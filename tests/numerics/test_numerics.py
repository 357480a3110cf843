"""What the wings share: gaps, a drifting level, the Metropolis rule and GLPK."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fairshelf._errors import InputError
from fairshelf._numerics import drift, gaps, glpk
from fairshelf._numerics.metropolis import accepts


def test_the_drifting_level_is_statsmodels_local_level():
    random = np.random.default_rng(0)
    values = random.normal(0, 0.1, 60).cumsum() + random.normal(0, 0.3, 60)
    precision = np.where(np.arange(60) % 7 == 3, 0, 1 / 0.3**2)
    model = sm.tsa.UnobservedComponents(np.where(precision > 0, values, np.nan), "llevel", loglikelihood_burn=0)
    model.ssm.initialize_known(np.zeros(1), np.array([[1e3]]))
    theirs, given = model.smooth([0.3**2, 0.1**2]), (values[None], precision[None], np.array([0.1**2]))
    np.testing.assert_allclose(drift.smoothed(*given)[0], theirs.smoothed_state[0], atol=1e-8)
    errors = theirs.standardized_forecasts_error[0]
    whitened = drift.whitened(values[None, None], *given[1:])[0, 0]
    np.testing.assert_allclose(whitened, np.where(precision > 0, errors, 0), atol=1e-8)
    # Half of the noise is given as a shock.
    score = drift.log_likelihood(values[None], 2 * precision[None], np.array([0.3**2 / 2]), given[2])[0, 0]
    assert score - (precision > 0).sum() * np.log(2 * np.pi) / 2 == pytest.approx(theirs.llf)


def test_gaps_are_filled_as_pandas_fills_them():
    random = np.random.default_rng(1)
    values = np.where(random.uniform(size=(40, 12)) < 0.6, np.nan, random.normal(size=(40, 12)))
    frame = pd.DataFrame(values)
    np.testing.assert_array_equal(gaps.fill_gaps(values), frame.ffill(axis=1).bfill(axis=1))
    np.testing.assert_array_equal(gaps.forward_fill(values), frame.ffill(axis=1))
    np.testing.assert_array_equal(gaps.backward_fill(values), frame.bfill(axis=1))
    np.testing.assert_allclose(gaps.nanmedian(values), frame.median(axis=1))
    np.testing.assert_array_equal(
        gaps.nearest_fill(np.array([np.nan, 1, np.nan, np.nan, 4, np.nan])), [1, 1, 1, 4, 4, 4]
    )


def test_an_empty_run_counts_the_periods_of_trading_and_what_they_would_have_sold():
    listed, trading = (np.array([list(map(int, text))], bool) for text in ("010001100", "111011111"))
    due = gaps.expected_in_empty_runs(listed, 5.0 * listed, trading)
    run_lengths = np.array([[1, 0, 2, 2, 2, 0, 0, 2, 2]])
    assert due.tolist() == (2 * run_lengths).tolist()  # 10 of 15 units, in 5 periods of trading from first sale to last


def test_acceptance_is_the_metropolis_rule():
    random = np.random.default_rng(0)
    for gain, chance in zip(random.normal(-1, 2, 5000), random.uniform(size=5000), strict=True):
        assert accepts(gain, chance) == (chance < np.exp(gain))


def test_the_real_glpk_binary_is_found_and_a_missing_one_is_named():
    with open(glpk.find(None), "rb") as program:  # noqa: PTH123
        assert program.read(2) != b"#!"
    with pytest.raises(InputError, match="no solver"):
        glpk.find("/no/such/glpsol")
