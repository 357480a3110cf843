"""Runs the diagnostics and the bounds tests on a batch of models."""

from pathlib import Path

import numpy as np
import pandas as pd

from fairshelf._settings.study import Cointegration, Model
from fairshelf._study.models.bounds import bounds_test
from fairshelf._study.models.diagnostics import diagnose, elasticity_p_values, variance_inflation
from fairshelf._study.models.error_correction import error_correction, long_run
from fairshelf._study.models.estimates import term_rows
from fairshelf._study.models.specification import fit_panel
from fairshelf._study.panel import Panel
from fairshelf._tables import without_places


def diagnostics(
    panel: Panel, bases: list[str], model: Model, train_end: str, test: Cointegration, cache: Path | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Check the models that price. Return a row for each model, and the evidence on each elasticity."""
    checks, evidence = [], []
    # A nominal elasticity is judged by its real twin, whether or not the sweep prices on that basis.
    for basis in {*bases, "real"}:
        for part, fit in fit_panel(panel, basis, model, train_end):
            columns = {"elasticity": fit.coefficients[:, fit.columns("price", 0)], "p_value": elasticity_p_values(fit)}
            evidence.append(part.rows({"basis": basis, **columns, "vif": variance_inflation(fit)}, each_product=True))
            if basis in bases:
                about = {"basis": basis, "order": str(fit.order), "observations": fit.regression.target.shape[1]}
                verdict = bounds_test(fit, test, cache)["verdict"]
                checks.append(part.rows({**about, **diagnose(fit), "cointegration": verdict}))
    return _gathered(checks), _gathered(evidence)


def specifications(model: Model) -> dict[str, Model]:
    """The paper's model, the one that the criterion selects, and the one that prices if it is neither."""
    named = {
        "paper": Model(errors=model.errors),
        "selected": model.model_copy(update={"sales_lags": "auto", "price_lags": "auto"}),
    }
    return named if model.is_papers() or model == named["selected"] else named | {"configured": model}


def long_run_relations(
    panel: Panel, bases: list[str], model: Model, train_end: str, test: Cointegration, cache: Path | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the bounds tests, the long-run elasticities and the error-correction forms."""
    tests, elasticities, forms = [], [], []
    for name, specification in specifications(model).items():
        for basis in bases:
            for part, fit in fit_panel(panel, basis, specification, train_end):
                about = {"basis": basis, "specification": name, "order": str(fit.order)}
                result = bounds_test(fit, test, cache)
                tests.append(part.rows({**about, "observations": fit.regression.target.shape[1], **result}))
                columns = {**about, **long_run(fit), "cointegration": result["verdict"][:, np.newaxis]}
                elasticities.append(part.rows(columns, each_product=True))
                forms.append(term_rows(part, fit, *error_correction(fit)).assign(**about))
    return _gathered(tests), _gathered(elasticities), _gathered(forms)


def _gathered(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return without_places(pd.concat(parts).sort_values(["basis", "item"], kind="stable", ignore_index=True))
