"""Prices for each lane, stop or offer, fitted by ridge regression where a function's data is not in the problem."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from math import prod
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from deap_supply.evolution import is_out_of_time
from deap_supply.learning.sample import Answers, Product, Sample
from deap_supply.rules.scope import Numbers
from deap_supply.tables import Floats

_MOST_CELLS, _MOST_LISTS = 1_500_000, 4
_RIDGES = (0.3, 0.03, 1e-3, 1e-6)


class PriceList(NamedTuple):
    """A price for each combination of the keys' names, on each unit of the amount."""

    table: str
    amount: Product
    keys: tuple[str, ...]

    def uses(self, sample: Sample) -> Any:
        """A sparse matrix with a row for each plan and a column for each price."""
        plan, shape = sample.plan[self.table], sample.scope.shape(self.keys)
        cell = sample.rows[self.table].places(self.keys, shape)
        amounts = sample.product(self.table, self.amount)
        return sparse.csr_array((amounts, (plan, cell)), shape=(len(sample.plans), prod(shape)))


Prices: TypeAlias = Mapping[PriceList, Floats]


class Pricing:
    """Chooses a few price lists by how well they predict a third of the answers that they were not fitted to."""

    def __init__(self, sample: Sample, answers: Answers) -> None:
        self.answers, self._changes, self._kernels = answers, dict[PriceList, Any](), dict[PriceList, Floats]()
        for each in _price_lists(sample):
            uses = each.uses(sample)[answers.among]
            changes = sparse.diags_array(answers.weights) @ (uses[1:] - uses[:-1])
            kernel = (changes @ changes.T).toarray()
            # Scaled by a typical change, so that one ridge suits them all.
            if len(sizes := kernel.diagonal()[kernel.diagonal() > 1e-18 * (uses.data @ uses.data)]):
                self._changes[each], self._kernels[each] = changes / np.median(sizes), kernel / np.median(sizes)
        is_held = np.arange(len(answers.changes)) % 3 == 2
        self._held, self._fitted = np.flatnonzero(is_held), np.flatnonzero(~is_held)

    def fit(self, predicted: Floats) -> tuple[Prices, float]:
        """Prices for what a prediction leaves, and the share of the held answers that is then unexplained."""
        left = self.answers.changes - self.answers.changes_of(predicted)
        chosen, kernel, ridge = list[PriceList](), np.zeros((len(left), len(left))), _RIDGES[1]
        error = float(left[self._held] @ left[self._held])
        while self._kernels and len(chosen) < _MOST_LISTS and not is_out_of_time():
            errors = {each: self._error(kernel + own, ridge, left) for each, own in self._kernels.items()}
            if errors[best := min(errors, key=errors.__getitem__)] >= 0.95 * error:
                break
            chosen, kernel = [*chosen, best], kernel + self._kernels[best]
            error, ridge = min((self._error(kernel, each, left), each) for each in _RIDGES)
        duals = _duals(kernel, ridge, left, np.arange(len(left)))
        held = self.answers.changes[self._held]
        prices = {each: chosen.count(each) * (self._changes[each].T @ duals) for each in chosen}
        return prices, error / (float(held @ held) or 1.0)

    def _error(self, kernel: Floats, ridge: float, left: Floats) -> float:
        missed = left[self._held] - kernel[self._held][:, self._fitted] @ _duals(kernel, ridge, left, self._fitted)
        return float(missed @ missed)


def _duals(kernel: Floats, ridge: float, left: Floats, rows: Numbers) -> Floats:
    own = kernel[rows][:, rows]
    own[np.diag_indices(len(rows))] += ridge * (1 + own.diagonal())
    return np.asarray(np.linalg.solve(own, left[rows]))


def _price_lists(sample: Sample) -> Iterator[PriceList]:
    for table, words in sample.vocabulary.items():
        keys = tuple(key for key in sample.rows[table].keys if not sample.scope.is_open(key))
        subsets = dict.fromkeys([*combinations(keys, 2), *combinations(keys, 1), keys, ()])
        for amount in [(), *((name,) for name in words.variables)] if len(sample.plan[table]) else ():
            lists = (PriceList(table, amount, subset) for subset in subsets)
            yield from (each for each in lists if prod(sample.scope.shape(each.keys)) <= _MOST_CELLS)
