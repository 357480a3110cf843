"""Runs the audit in this process."""

import warnings

import fairshelf
from fairshelf._audit.findings import audit_findings, ended_findings, farm_findings, lead_view
from helpers import ROOT

CASES = ROOT / "tests" / "audit" / "cases"
CPI = ROOT / "data" / "cpi.csv"


def audited(prices, cpi, **settings):
    """Return the tables, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        tables = fairshelf.audit(prices, cpi, **settings)
    return tables, " ".join(str(each.message) for each in caught if each.category is UserWarning)


def findings_of(tables, index="Food", base_year=None):
    view = lead_view(tables["audit"], index, base_year)
    farm = farm_findings(tables["audit_producers"], view)
    return [*audit_findings(tables["audit"], view), *farm, *ended_findings(tables["audit_ended"])]


def said(tables, **view):
    return " ".join(f"{finding.headline}. {finding.text}" for finding in findings_of(tables, **view))
