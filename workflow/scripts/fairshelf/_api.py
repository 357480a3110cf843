"""The study for notebooks: the workflow's own steps, on pandas frames."""

import os
import warnings
from functools import cached_property
from typing import Any

import pandas as pd

from fairshelf._agency.reader import for_the_user, read_frame, read_source
from fairshelf._errors import InputError
from fairshelf._settings.data import OPTIONAL_ROLES, ROLES, Role, Source
from fairshelf._settings.load import check
from fairshelf._settings.root import Settings
from fairshelf._settings.study import Control
from fairshelf._study import batches
from fairshelf._study.controls import read_controls
from fairshelf._study.evaluation import integration, model_checks, preliminary, univariate, verdicts
from fairshelf._study.models.estimates import estimate
from fairshelf._study.panel import Panel
from fairshelf._study.plan import plan_study
from fairshelf._study.plan_files import warnings_of
from fairshelf._study.pricing import lp
from fairshelf._study.pricing.annealing import annealed_rows
from fairshelf._study.pricing.market import market_of
from fairshelf._tables import in_order, without_places

_LARGEST_BASKET = 8


def read(
    file: str | os.PathLike[str], role: Role, *, region: str | None = None, product: str | None = None, **data: Any
) -> pd.DataFrame:
    """Read prices, sales, cpi, wages or producer_prices from any file that the workflow reads, as a tidy frame.

    `region` and `product` select one, or name it where the file does not. `data` takes the settings under that key.
    """
    if role not in (*ROLES, *OPTIONAL_ROLES):
        raise InputError(f"The role is prices, sales or cpi, or for the audit wages or producer_prices, not {role!r}.")
    source = Source(path=os.fspath(file), region=region, product=product)
    reading = read_source(source, role, check({"data": data}).data)
    for warning in reading.warnings:
        warnings.warn(f"{file}: {warning}", stacklevel=2)
    return for_the_user(reading.table, role)


def fit(
    prices: pd.DataFrame,
    sales: pd.DataFrame,
    cpi: pd.DataFrame,
    *,
    controls: pd.DataFrame | None = None,
    **settings: Any,
) -> "Study":
    """Fit the study's models to tidy frames. `settings` are those of config.yaml.

    Unless they are named, the regions and products are all those of `prices`. `controls` holds those of
    `model.controls` that name no file.
    """
    choice = check({"data": settings.get("data", {})}).data
    tables = [read_frame(frame, role, choice).table for frame, role in zip((prices, sales, cpi), ROLES, strict=True)]
    products = tables[0].sort_values("line")["product"].unique().tolist()
    defaults = {"regions": "all", "products": products if len(products) <= _LARGEST_BASKET else "all"}
    checked = check(defaults | settings)
    return Study(tables, checked, read_controls(checked.model, controls))


class Study:
    """Fitted models, as `fit` returns them. Each frame is the workflow's table that its description names."""

    def __init__(
        self, _tables: list[pd.DataFrame], _settings: Settings, _controls: dict[Control, pd.DataFrame] | None = None
    ) -> None:
        self._settings = _settings
        prices, sales, cpi = _tables
        self._inputs, _, self._plan = plan_study(prices, sales, cpi, _settings, _controls)
        for warning in warnings_of(self._inputs, self._plan, _settings.model):
            warnings.warn(warning, stacklevel=3)
        items = (self._plan.items[scope] for scope in _settings.scopes)
        self._rows = [batches.model_series(self._inputs, self._plan, each, to_the_end=False) for each in items if each]
        self._panels = [Panel.of(rows) for rows in self._rows]
        self._fits = [
            (panel, basis, *estimate(panel, basis, _settings.model, _settings.window.train_end))
            for panel in self._panels
            for basis in _settings.bases
        ]

    @property
    def skipped(self) -> pd.DataFrame:
        """The series that could not be modelled: `skipped`."""
        return in_order(self._plan.skipped)

    @property
    def coefficients(self) -> pd.DataFrame:
        """Every term of every model: `coefficients`."""
        return _table([coefficients for _, _, coefficients, _ in self._fits])

    @property
    def elasticities(self) -> pd.DataFrame:
        """Each elasticity with its error and verdict: `elasticities`."""
        checks, evidence, _ = self._diagnosed
        return verdicts.elasticities(self.coefficients, evidence, checks)

    @property
    def diagnostics(self) -> pd.DataFrame:
        """Each model's checks: `diagnostics`."""
        return in_order(self._diagnosed[0])

    @property
    def multipliers(self) -> pd.DataFrame:
        """The cumulative multipliers, with intervals: `multipliers`."""
        return in_order(self._diagnosed[2], "horizon")

    @property
    def long_run(self) -> pd.DataFrame:
        """Each specification's long-run elasticities and speed of adjustment: `long_run`."""
        return in_order(self._relations[1], "specification")

    @property
    def error_correction(self) -> pd.DataFrame:
        """Each specification in its error-correction form: `error_correction`."""
        return in_order(self._relations[2], "specification")

    def test(self) -> pd.DataFrame:
        """Run the bounds tests: `cointegration`."""
        settings = self._settings
        series = preliminary.side_by_side(pd.concat(self._rows))
        stationarity = preliminary.stationarity(series, settings.window.train_end, list(settings.bases))
        return integration.with_i2_warning(self._relations[0], stationarity, batches.baskets(self._plan))

    def forecast(self) -> pd.DataFrame:
        """Forecast the test months at their actual prices: the ARDL's rows of `forecasts`."""
        self._need_test_months("forecast")
        return _table([forecasts.assign(model="ardl") for *_, forecasts in self._fits], "period")

    def outlook(self) -> pd.DataFrame:
        """Forecast the months beyond the data, with intervals: `outlook`."""
        items = [item for scope in self._settings.scopes for item in self._plan.items[scope]]
        history = batches.region_series(self._inputs, self._plan, items, to_the_end=True)
        return _table([univariate.outlook(history, self._settings.backtest.horizon)], "period")

    def price(self) -> pd.DataFrame:
        """Price the test months with each of the settings' solvers: `recommendations`."""
        self._need_test_months("price")
        settings, parts = self._settings, []
        for panel, basis, coefficients, forecasts in self._fits:
            market = market_of(panel, coefficients, forecasts, settings.ceiling, settings.sales_band)
            exact = lp.lp_rows(panel, market, basis, settings.glpsol) if settings.runs_lp else None
            if "lp" in settings.solvers:
                parts.append(exact)
            if "sa" in settings.solvers:
                parts.append(annealed_rows(panel, market, basis, settings.annealing, exact))
        return _table([verdicts.with_verdicts(pd.concat(parts), self.elasticities)], "period")

    def _need_test_months(self, verb: str) -> None:
        if not self._plan.window.has_test_months:
            raise InputError(
                f"window: the models are fitted on the whole sample, so there is no test month to {verb}. "
                "Set `window.train_end` to a month before `window.end`."
            )

    @cached_property
    def _relations(self) -> list[pd.DataFrame]:
        return self._checked(model_checks.long_run_relations)

    @cached_property
    def _diagnosed(self) -> list[pd.DataFrame]:
        return self._checked(model_checks.diagnostics)

    def _checked(self, checks_of: Any) -> list[pd.DataFrame]:
        settings = self._settings
        each = (
            checks_of(panel, settings.bases, settings.model, settings.window.train_end, settings.cointegration, None)
            for panel in self._panels
        )
        return [pd.concat(parts, ignore_index=True) for parts in zip(*each, strict=True)]


def _table(parts: list[pd.DataFrame], *then: str) -> pd.DataFrame:
    return in_order(without_places(pd.concat(parts)), *then)
