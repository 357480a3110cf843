"""The regressors of many products' regressions, reached by name. See "The model" in docs/demand.md."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from fairshelf._numerics.metropolis import summing

# The terms that the code refers to. The others are `promotion NAME`, `rival N`, `trend` and `season ...`.
PRICE = "price"
DEAL = "deal"
POST_DEAL = "post_deal"
LAG = "lag"
CATEGORY = "category"

MAX_PERSISTENCE = 0.95
"""Units that keep this much of last period's departure have all but a unit root, and no long run to estimate."""

Coefficients = Mapping[str, np.ndarray]
"""For each term's name, its coefficient by product."""


def kind_of(name: str) -> str:
    """Return `promotion` for `promotion flyer`, and so on."""
    return name.split()[0]


@dataclass(frozen=True)
class Terms:
    names: tuple[str, ...]
    values: np.ndarray
    """By product, term, store and period."""

    @classmethod
    def of(cls, terms: Mapping[str, np.ndarray], shape: tuple[int, ...]) -> Self:
        """Stack arrays, each of which is broadcast to the `shape` of products, stores and periods."""
        products, stores, periods = shape
        values = np.empty((products, len(terms), stores, periods))
        for position, term in enumerate(terms.values()):
            values[:, position] = term
        return cls(tuple(terms), values)

    @property
    def shape(self) -> tuple[int, int, int]:
        """That of one term."""
        products, _, stores, periods = self.values.shape
        return products, stores, periods

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> np.ndarray:
        return self.values[:, self.names.index(name)]

    def as_dict(self) -> dict[str, np.ndarray]:
        return {name: self[name] for name in self.names}

    def only(self, names: Iterable[str]) -> Self:
        return self.of({name: self[name] for name in names}, self.shape)

    def without(self, name: str) -> Self:
        if self.names[0] == name:  # The price comes first, and so the others need no copy.
            return type(self)(self.names[1:], self.values[:, 1:])
        return self.only(other for other in self.names if other != name)

    def with_term(self, name: str, values: np.ndarray) -> Self:
        """Return a copy in which one term is replaced, or added last."""
        return self.of(self.as_dict() | {name: values}, self.shape)

    def followed_by(self, others: Self) -> Self:
        return self.of(self.as_dict() | others.as_dict(), self.shape)

    def with_values(self, values: np.ndarray) -> Self:
        return type(self)(self.names, values)

    def named(self, by_product_and_term: np.ndarray) -> Coefficients:
        return dict(zip(self.names, by_product_and_term.T, strict=True))

    def effect(self, coefficients: Coefficients) -> np.ndarray:
        """Return the sum of these terms, each times its coefficient. Other coefficients are ignored."""
        if not self.names:
            return np.zeros(self.shape)
        stacked = np.stack([coefficients[name] for name in self.names], axis=1)
        return (stacked[:, None] @ self._by_observation()).reshape(self.shape)

    def gram(self) -> np.ndarray:
        """Return X'X, by product, term and term."""
        return _gram(np.ascontiguousarray(self._by_observation()))

    def moments(self, response: np.ndarray) -> np.ndarray:
        """Return X'y, by product and term."""
        return (self._by_observation() @ response.reshape(len(response), -1, 1))[..., 0]

    def _by_observation(self) -> np.ndarray:
        products, stores, periods = self.shape
        return self.values.reshape(products, len(self), stores * periods)


@summing
def _gram(values: np.ndarray) -> np.ndarray:
    """BLAS takes three times as long over so few terms, since it first copies them into blocks."""
    products, terms, observations = values.shape
    gram = np.empty((products, terms, terms))
    for product in range(products):
        for row in range(terms):
            for column in range(row + 1):
                first = values[product, row]
                second = values[product, column]
                total = 0.0
                for observation in range(observations):
                    total += first[observation] * second[observation]
                gram[product, row, column] = total
                gram[product, column, row] = total
    return gram
