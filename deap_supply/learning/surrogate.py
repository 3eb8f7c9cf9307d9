"""A surrogate of one of the user's functions: how it is fitted, what it predicts, and how it is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import Any, Self

import numpy as np

from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.learning import candidates
from deap_supply.learning.candidates import Batch
from deap_supply.learning.features import LINEAR, OVER, Feature
from deap_supply.learning.prices import PriceList, Prices, Pricing
from deap_supply.learning.pursuit import Fit, Pursuit
from deap_supply.learning.sample import Answers, Sample
from deap_supply.rules.scope import Scope
from deap_supply.tables import Floats

_LEAST_FOR_PRICES = 12  # answers that differ from the one before


@dataclass(frozen=True)
class Surrogate:
    """constant + Σ weight × feature + Σ price × amount.

    error: the share of the changes in the answers that it left unexplained; 0 only if it gave every answer.
    is_signed: whether the function was seen to be negative, so that it tells slack as well as excess.
    """

    features: Mapping[Feature, float] = field(default_factory=dict)
    prices: Prices = field(default_factory=dict)
    constant: float = 0.0
    error: float = 1.0
    is_signed: bool = False

    @property
    def is_exact(self) -> bool:
        return not self.error

    def predict(self, sample: Sample) -> Floats:
        values = np.full(len(sample.plans), self.constant)
        for feature, weight in self.features.items():
            values += weight * feature.values(sample)
        for each, prices in self.prices.items():
            values += each.uses(sample) @ prices
        return np.asarray(np.nan_to_num(values))

    def gives(self, sample: Sample, values: Floats, is_constraint: bool) -> bool:
        """Whether it predicts these answers. A constraint may give 0 wherever it holds."""
        predicted = self.predict(sample)
        predicted = np.where(values == 0, predicted.clip(0), predicted) if is_constraint else predicted
        slack = TOLERANCE * (1 + np.abs(values) + abs(self.constant))
        return bool((np.abs(predicted - values) <= slack).all())

    @cached_property
    def stored(self) -> dict[str, Any]:
        prices = [[each, np.flatnonzero(own), own[own != 0]] for each, own in self.prices.items()]
        numbers = {"constant": self.constant, "error": self.error, "is_signed": self.is_signed}
        return {"features": list(self.features.items()), "prices": prices, **numbers}

    @classmethod
    def restored(cls, stored: Mapping[str, Any], scope: Scope) -> Self:
        features, prices = {Feature(*_tuples(each)): weight for each, weight in stored["features"]}, {}
        for each, cells, values in stored["prices"]:
            price_list = PriceList(*_tuples(each))
            prices[price_list] = np.zeros(prod(scope.shape(price_list.keys)))
            prices[price_list][cells] = values
        return cls(**{**stored, "features": features, "prices": prices})


@np.errstate(all="ignore")
def identified(sample: Sample, values: Floats, is_constraint: bool, is_noisy: bool = False) -> Surrogate:
    """The best formula in the problem's own columns. The search widens only while an exact one may yet be found."""
    pursuit = Pursuit(sample, Answers(values))
    if not pursuit.answers.informative:
        return _weighted(pursuit, Fit([], 0.0))
    pursuit.consider(sums := list(candidates.linear(sample)))
    best = _weighted(pursuit, pursuit.fit())
    if is_constraint and values.min() >= 0 and (excess := _as_excess(pursuit, sums, best)):
        return excess
    if best.is_exact or is_noisy:
        return best
    for table in _likeliest_tables(pursuit):
        pursuit.consider(candidates.curved(sample, table, candidates.COMMON, is_constraint))
        if (fit := pursuit.fit(most=2)).is_exact:
            return _weighted(pursuit, fit)
    for table in _likeliest_tables(pursuit):
        pursuit.consider(candidates.curved(sample, table, candidates.RARER, is_constraint))
    if not (fit := pursuit.fit()).is_exact:
        others = [[each for each in fit.features if each.shape == LINEAR], []]
        leads = [*fit.features, *(each for chosen in others for each in pursuit.rivals(chosen)[:2])]
        for lead in list({each.family: each for each in leads if each.shape != LINEAR}.values())[:4]:
            pursuit.consider(candidates.variations(sample, lead))
        fit = pursuit.fit()
    return _weighted(pursuit, fit) if fit.error < best.error else best


def _as_excess(pursuit: Pursuit, sums: list[Batch], linear: Surrogate) -> Surrogate | None:
    """For a constraint that is never negative, the form that tells a search most, if there is a better one."""
    sample, values = pursuit.sample, pursuit.answers.values
    if not linear.is_exact:  # it may be max(0, a signed amount)
        if values.all() or np.count_nonzero(values) < 5:
            return None
        positive = Pursuit(sample, Answers(values, np.flatnonzero(values)))
        positive.consider(sums)
        signed = _weighted(positive, positive.fit())
        return signed if signed.is_exact and signed.gives(sample, values, True) else None
    # A total less a constant may be a count of faults, or each group's excess over a limit of its own.
    anchored = Pursuit(sample, Answers(values, is_anchored=True))
    anchored.consider(sums)
    if not (fit := anchored.fit(most=1)).is_exact and len(linear.features) == 1:
        anchored.consider(candidates.curved(sample, next(iter(linear.features)).table, [OVER], True))
        fit = anchored.fit(most=1)
    is_plain = all(each.per != () and not each.scale and each.number % 1 == 0 for each in fit.features)
    return _weighted(anchored, fit) if fit.is_exact and is_plain else None


def _likeliest_tables(pursuit: Pursuit) -> list[str]:
    """First those whose features best explain the answers so far."""
    filled = sorted(
        (name for name, rows in pursuit.sample.plan.items() if len(rows)),
        key=lambda name: len(pursuit.sample.plan[name]),
    )
    return list(dict.fromkeys([*(each.table for each in pursuit.rivals([])[:1]), *filled]))


@np.errstate(all="ignore")
def priced(sample: Sample, values: Floats, starts: Sequence[Surrogate]) -> Surrogate:
    """The surrogate that predicts best, once each of `starts` has had its prices corrected."""
    answers, found = Answers(values), []
    if answers.informative < _LEAST_FOR_PRICES:
        return min(starts, key=lambda start: start.error or 1.0)
    pricing = Pricing(sample, answers)
    for start in starts:
        changes, error = pricing.fit(start.predict(sample))
        sums = {each: start.prices.get(each, 0.0) + changes.get(each, 0.0) for each in {**start.prices, **changes}}
        prices = {each: np.asarray(own, np.float32).astype(float) for each, own in sums.items()}
        found.append(replace(start, prices=prices, error=max(_rounded(error, 4), 1e-12)))
    best = min(found, key=lambda each: each.error)
    constant = _rounded(best.constant + np.median(values - best.predict(sample)), 7)
    return replace(best, constant=constant, is_signed=any(each.is_signed for each in starts) or bool(values.min() < 0))


def _weighted(pursuit: Pursuit, fit: Fit) -> Surrogate:
    answers = pursuit.answers
    values = np.reshape([each.values(pursuit.sample) for each in fit.features], (-1, len(answers.values)))
    changes = answers.changes_of(values)
    sizes = np.maximum(np.linalg.norm(changes, axis=1), 1e-300)
    weights = np.linalg.lstsq(changes.T / sizes, answers.changes)[0] / sizes if fit.features else np.zeros(0)
    weights = np.array([_rounded(weight, 9) for weight in weights])
    constant = float(np.median((answers.values - weights @ values)[answers.among]))
    constant = 0.0 if abs(constant) <= 1e-7 * np.abs(answers.values).max() else _rounded(constant, 9)
    features = dict(zip(fit.features, weights.tolist(), strict=True))
    return Surrogate(features, {}, constant, 0.0 if fit.is_exact else fit.error, bool(answers.values.min() < 0))


def _rounded(value: float, digits: int) -> float:
    """The last digits depend on the machine's linear algebra, and a run must not."""
    return float(f"{value:.{digits}g}")


def _tuples(parts: Sequence[Any]) -> list[Any]:
    return [tuple(part) if isinstance(part, list) else part for part in parts]
