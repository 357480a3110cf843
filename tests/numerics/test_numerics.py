"""What the wings share: robust errors, the Metropolis rule and GLPK."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fairshelf._errors import InputError
from fairshelf._numerics import glpk
from fairshelf._numerics.fixed_effects import demeaned, fit_demeaned
from fairshelf._numerics.metropolis import accepts


def test_errors_are_statsmodels_driscoll_kraay_with_our_freedom():
    random, steps, stores = np.random.default_rng(0), np.tile(np.arange(60), 5), np.repeat(np.arange(5), 60)
    data = demeaned(
        pd.DataFrame(random.normal(size=(300, 3)) + random.normal(size=(60, 3))[steps], columns=list("yab")), stores
    )
    ours = fit_demeaned(data["y"], data[["a", "b"]], None, steps, 3)
    options = {"time": steps, "maxlags": 3, "use_correction": False}
    theirs = sm.OLS(data["y"], data[["a", "b"]]).fit(cov_type="hac-groupsum", cov_kwds=options)
    np.testing.assert_allclose(ours.covariance, theirs.cov_params() * 60 / 57)


def test_acceptance_is_the_metropolis_rule():
    random = np.random.default_rng(0)
    for gain, chance in zip(random.normal(-1, 2, 5000), random.uniform(size=5000), strict=True):
        assert accepts(gain, chance) == (chance < np.exp(gain))


def test_the_real_glpk_binary_is_found_and_a_missing_one_is_named():
    with open(glpk.find(None), "rb") as program:  # noqa: PTH123
        assert program.read(2) != b"#!"
    with pytest.raises(InputError, match="no solver"):
        glpk.find("/no/such/glpsol")
