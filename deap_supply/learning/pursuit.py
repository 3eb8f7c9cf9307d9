"""Sparse regression: the few features whose weighted sum best explains a function's answers.

This is orthogonal matching pursuit with exchanges. A feature's threshold is tuned, digit by digit, when it is chosen.
"""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from math import exp, floor, log, log10
from typing import NamedTuple

import numpy as np

from deap_supply.evolution import is_out_of_time
from deap_supply.learning import features as shapes
from deap_supply.learning.candidates import Batch, reweighted
from deap_supply.learning.features import Feature
from deap_supply.learning.sample import Answers, Sample
from deap_supply.tables import Floats

EXACT = 1e-13  # of the answers' sum of squares
_PROMISING = 0.3  # likewise
_MOST_FEATURES, _RIVALS, _DIGITS = 6, 4, 9
_UNTUNED = (shapes.LINEAR, shapes.USED, shapes.MOST, shapes.LEAST)


class Fit(NamedTuple):
    """`error` is the share of the answers' sum of squares that the features leave unexplained."""

    features: list[Feature]
    error: float

    @property
    def is_exact(self) -> bool:
        return self.error <= EXACT


class Pursuit:
    def __init__(self, sample: Sample, answers: Answers) -> None:
        self.sample, self.answers = sample, answers
        self._target = answers.changes / (np.linalg.norm(answers.changes) or 1.0)
        self._pool, self._columns = list[Feature](), np.zeros((0, len(self._target)))
        self._sizes = np.zeros(0)
        self._known: dict[Feature, Floats] = {}

    def consider(self, batches: Iterable[Batch]) -> None:
        """Add features to those that may be chosen."""
        found, values = [], [np.zeros((0, len(self.sample.plans)))]
        for some, their_values in batches:
            found += some
            values.append(their_values)
            if is_out_of_time():
                break
        columns = self._unit_changes(np.concatenate(values))
        varying = np.flatnonzero(columns.any(axis=1))
        self._pool += (new := [found[at] for at in varying.tolist()])
        self._columns = np.concatenate([self._columns, columns[varying]])
        self._sizes = np.append(self._sizes, list(map(_size, new)))

    def fit(self, most: int = _MOST_FEATURES) -> Fit:
        """An exact fit if one is found. Else the features that explain more than one of so many would by chance."""
        # A greedy choice can be led astray either by simple features or by elaborate ones, so both are tried.
        return fit if (fit := self._pursued(most, thrift=0.0)).is_exact else self._pursued(most, thrift=8.0)

    def _pursued(self, most: int, thrift: float) -> Fit:
        best = now = Fit([], float(self._target.any()))
        chance = exp(-3 * log(len(self._pool) + 2) / max(self.answers.informative, 1))
        for _ in range(min(most, (self.answers.informative - 2) // 2)):
            if now.is_exact or is_out_of_time() or not (longer := self._extended(now.features, thrift)):
                break
            now = self._reweighted(longer) if longer.error < _PROMISING else longer
            for old in list(now.features[:-1]):
                others = [each for each in now.features if each != old]
                if not now.is_exact and (new := self._extended(others, thrift, old)) and new.error < 0.99 * now.error:
                    now = new
            if now.is_exact or now.error < best.error * chance ** (len(now.features) - len(best.features)):
                best = now
            elif len(now.features) > len(best.features) + 1:
                break
        return self._pruned(best) if best.is_exact else best

    def _reweighted(self, fit: Fit) -> Fit:
        """Where weights differ little, a sum without them fits almost as well, and hides the true one of its family."""
        for old in fit.features:
            others = [each for each in fit.features if each != old]
            rivals, basis = reweighted(self.sample, old), self._basis(others)
            if fit.is_exact or is_out_of_time() or not rivals or old not in fit.features:
                continue
            gains = self._gains(basis, np.array([self._column(each) for each in rivals]))
            for at in np.argsort(-gains, kind="stable")[:_RIVALS].tolist():
                features = [*others, self._tuned(rivals[at], basis)]
                fit = Fit(features, error) if (error := self._error(features)) < 0.5 * fit.error else fit
        return fit

    def rivals(self, chosen: Sequence[Feature]) -> list[Feature]:
        """The features that best explain what the chosen ones leave, each of another family."""
        gains = self._gains(self._basis(chosen), self._columns) * (1 - 1e-9 * self._sizes)
        # The simple ones compete apart, since among the many others some are good by chance.
        leaders = [self._leaders(gains), self._leaders(gains * (self._sizes <= 1))]
        return list(dict.fromkeys(each for pair in zip_longest(*leaders) for each in pair if each))

    def _leaders(self, gains: Floats) -> list[Feature]:
        top = np.flatnonzero(gains >= np.partition(gains, -300)[-300]) if len(gains) > 300 else np.arange(len(gains))
        best: dict[object, Feature] = {}
        for at in top[np.argsort(-gains[top], kind="stable")][:300].tolist():
            if gains[at] > 0 and len(best) < _RIVALS:
                best.setdefault(self._pool[at].family, self._pool[at])
        return list(best.values())

    def _extended(self, chosen: list[Feature], thrift: float, *also: Feature) -> Fit | None:
        """With the best rival. With `thrift`, each factor and a tuned threshold must earn its place."""
        best, least, basis = None, np.inf, self._basis(chosen)
        for rival in (*also, *self.rivals(chosen)):
            longer = [*chosen, self._tuned(rival, basis)]
            error, size = self._error(longer), _size(rival) + (rival.shape not in _UNTUNED)
            if (penalised := error * exp(thrift * size / self.answers.informative)) < 0.999 * least:
                best, least = Fit(longer, error), penalised
            if error <= EXACT:
                break
        return best

    def _pruned(self, fit: Fit) -> Fit:
        for feature in fit.features:
            others = [each for each in fit.features if each != feature]
            fit = Fit(others, error) if (error := self._error(others)) <= EXACT else fit
        return fit

    def _tuned(self, feature: Feature, basis: Floats) -> Feature:
        """With the best threshold. Among equally good ones it has the fewest digits, as people's numbers do."""
        if feature.shape in _UNTUNED:
            return feature
        low, high = self._range(feature)
        if not 0 < high - low < np.inf:
            return feature
        left = self._target - (basis @ self._target) @ basis
        power, best, error = floor(log10(high - low) - 0.5), feature.number, np.inf
        for _ in range(_DIGITS):
            steps = range(floor(low / 10**power), floor(high / 10**power) + 2)
            numbers = np.array([float(f"{step}e{power}") for step in sorted(steps, key=lambda step: step % 5 > 0)])
            errors = left @ left - self._gains(basis, self._unit_changes(feature.values(self.sample, numbers)))
            at = int(np.argmax(errors <= errors.min() + EXACT / 10))
            has_gained = errors[at] < 0.97 * error
            is_close = error < 0.03  # then go on without a gain, which a digit that is 0, as in 702, cannot give
            if errors[at] < error - EXACT / 10:
                best, error = float(numbers[at]), float(errors[at])
            if error <= EXACT or not (has_gained or is_close):
                break
            low, high, power = best - 10**power, best + 10**power, power - 1
        tuned = feature._replace(number=best)
        own, other = self._gains(basis, np.array([self._column(feature), self._column(tuned)]))
        return feature if feature.number in (0.5, 1.0) and own >= other - EXACT / 10 else tuned

    def _range(self, feature: Feature) -> tuple[float, float]:
        if feature.shape == shapes.POWER:
            return 0.1, 3.0
        if feature.shape == shapes.STEPS:
            return 0.9 * feature.number, 1.1 * feature.number
        groups = self.sample.groups(feature.table, feature.per)
        amounts = groups.sums(self.sample.product(feature.table, feature.amount))
        scales = groups.firsts(self.sample.product(feature.table, feature.scale))
        ratios = amounts[scales > 0] / scales[scales > 0]
        return (float(ratios.min()), float(ratios.max())) if len(ratios) else (0.0, 0.0)

    def _error(self, chosen: Sequence[Feature]) -> float:
        basis = self._basis(chosen)
        left = self._target - (basis @ self._target) @ basis
        return float(left @ left)

    def _gains(self, basis: Floats, columns: Floats) -> Floats:
        """By how much each column would lower the error."""
        left = self._target - (basis @ self._target) @ basis
        new = 1 - ((columns @ basis.T) ** 2).sum(axis=1)
        return np.asarray((columns @ left) ** 2 / np.maximum(new, 1e-10) * (new > 1e-10))

    def _basis(self, chosen: Sequence[Feature]) -> Floats:
        columns = np.reshape([self._column(each) for each in chosen], (len(chosen), len(self._target)))
        if not chosen:
            return columns
        _, sizes, basis = np.linalg.svd(columns, full_matrices=False)
        return np.asarray(basis[sizes > 1e-9])

    def _column(self, feature: Feature) -> Floats:
        if feature not in self._known:
            self._known[feature] = self._unit_changes(feature.values(self.sample)[None])[0]
        return self._known[feature]

    def _unit_changes(self, values: Floats) -> Floats:
        """Rows of length 1, or of 0 for a feature that has no value or does not change."""
        values = np.where((np.abs(values) < 1e100).all(axis=1, keepdims=True), values, 0.0)
        varies = np.ptp(values, axis=1) > 1e-10 * np.abs(values).max(axis=1)
        changes = self.answers.changes_of(values)
        return np.asarray(changes * (varies / np.maximum(np.linalg.norm(changes, axis=1), 1e-300))[:, None])


def _size(feature: Feature) -> int:
    return len(feature.amount) + len(feature.scale) + len(feature.rate)
