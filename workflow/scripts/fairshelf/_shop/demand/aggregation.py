"""The samples of the two stages: whole lines, and each family's share of its line. See "Stages" in docs/demand.md."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from fairshelf._numerics.gaps import ratio
from fairshelf._shop.demand.averages import mean_over_time
from fairshelf._shop.demand.nests import first_members
from fairshelf._shop.demand.sample import Sample
from fairshelf._shop.demand.terms import PRICE, Terms

_A_TRACE = 1e-9


def aggregated(sample: Sample, nest: np.ndarray, pack_size: np.ndarray) -> Sample:
    """Return a sample with one series for each nest: its members' units in packs of its mean size, and their indices.

    Where a member is missing, as before its launch, the others stand for the nest, and its exposure is their share.
    """
    first = first_members(nest)
    if len(first) == len(nest):
        return sample
    usual_units = _usual_units(sample)
    total_units = usual_units.sum(axis=(1, 2))
    mean_size = ratio(np.bincount(nest, total_units * pack_size), np.bincount(nest, total_units), 1)
    packs = (pack_size / mean_size[nest])[:, None, None]

    usual_packs = packs * usual_units * sample.is_usable
    present = _sums(usual_packs, nest)
    exposure = ratio(present, present.max(axis=2, keepdims=True))
    weights = ratio(usual_packs, present[nest])[:, None]

    def index(terms: Terms) -> Terms:
        return terms.with_values(_sums(weights * terms.values, nest))

    return replace(
        sample.of_products(first),
        units=ratio(_sums(packs * sample.units * sample.is_usable, nest), exposure),
        exposure=exposure,
        is_usable=exposure > 0,
        own_terms=index(_with_price_centred(sample)),
        instruments=index(sample.instruments.with_values(_centred(sample.instruments.values, sample))),
    )


def shares_of_lines(families: Sample, line: np.ndarray) -> Sample:
    """Return the families' sample with each line's units as the exposure, and each term less its line's index.

    A Poisson regression on it is then a multinomial logit for the choice within a line.
    """
    lines = aggregated(families, line, pack_size=np.ones(len(line)))
    exposure = ratio(lines.units, mean_over_time(lines.units, lines.is_usable.astype(float)))[line]
    has_rival = _sums(families.is_usable.astype(float), line)[line] > 1
    gaps = _with_price_centred(families).values - lines.own_terms.values[line]
    return replace(
        families,
        units=ratio(families.units, exposure),
        exposure=exposure * families.exposure,
        is_usable=families.is_usable & has_rival & (exposure > 0),
        own_terms=families.own_terms.with_values(gaps),
    )


def _usual_units(sample: Sample) -> np.ndarray:
    """By product and store. One that sold nothing counts as having sold a trace, so that its zeros are kept."""
    return mean_over_time(sample.units, sample.is_usable.astype(float)).clip(_A_TRACE)


def _with_price_centred(sample: Sample) -> Terms:
    """An index of centred prices does not jump when a dear member joins or leaves."""
    return sample.own_terms.with_term(PRICE, _centred(sample.own_terms[PRICE][:, None], sample)[:, 0])


def _centred(values: np.ndarray, sample: Sample) -> np.ndarray:
    return values - mean_over_time(values, sample.is_usable[:, None].astype(float))


def _sums(values: np.ndarray, nest: np.ndarray) -> np.ndarray:
    """Sum over the first axis, by nest."""
    membership = sparse.csr_array((np.ones(len(nest)), (nest, np.arange(len(nest)))))
    sums = membership @ values.reshape(len(nest), values[0].size)
    return sums.reshape(len(sums), *values.shape[1:])
