"""The tests of a study, from SciPy. In all of them a smaller rank is better."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from deap_supply.tables import Floats


class Outcome(NamedTuple):
    statistic: float
    p: float


def ranks(standings: Sequence[tuple[int, float]]) -> Floats:
    """From 1, with equals sharing their mean rank. Values that differ only by the errors of floats are equal."""
    rounded = [(group, float(f"{value:.12g}")) for group, value in standings]
    order = {standing: place for place, standing in enumerate(sorted(set(rounded)))}
    return np.asarray(stats.rankdata([order[standing] for standing in rounded]))


def mann_whitney(one: ArrayLike, other: ArrayLike) -> Outcome:
    """The two-sided p, and Vargha and Delaney's A: the chance that `one` wins, with a tie as half a win."""
    first, second = np.asarray(one), np.asarray(other)
    if np.ptp(np.append(first, second)) == 0:
        return Outcome(0.5, 1.0)
    test = stats.mannwhitneyu(second, first, alternative="two-sided")
    return Outcome(float(test.statistic) / (len(first) * len(second)), float(test.pvalue))


def holm(chances: ArrayLike) -> Floats:
    """Holm's correction of p-values for the number of tests."""
    chances = np.asarray(chances, dtype=float)
    order, corrected = np.argsort(chances), np.empty(len(chances))
    corrected[order] = np.maximum.accumulate(chances[order] * np.arange(len(chances), 0, -1)).clip(max=1)
    return corrected


def welch(one: ArrayLike, other: ArrayLike, alternative: str) -> Outcome:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of samples that are too small or all alike, which give NaN
        test = stats.ttest_ind(one, other, equal_var=False, alternative=alternative)
    return Outcome(float(test.statistic), float(test.pvalue))


def friedman(scores: Floats) -> tuple[Floats, Outcome]:
    """The mean rank of each column over the rows, and the test. That needs two rows and three columns."""
    mean_ranks = np.asarray(stats.rankdata(scores, axis=1).mean(axis=0))
    if len(scores) < 2 or scores.shape[1] < 3:
        return mean_ranks, Outcome(np.nan, np.nan)
    if not np.ptp(scores, axis=1).any():
        return mean_ranks, Outcome(0.0, 1.0)
    return mean_ranks, Outcome(*map(float, stats.friedmanchisquare(*scores.T)))
