"""The features to choose from, with their values in a sample: linear ones, shaped ones, and a shape's variations."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product
from typing import TypeAlias

import numpy as np

from deap_supply.learning import features as shapes
from deap_supply.learning.features import Feature, combining, shaped
from deap_supply.learning.sample import Per, Product, Sample
from deap_supply.learning.vocabulary import Words, known_in
from deap_supply.tables import Floats

Batch: TypeAlias = tuple[list[Feature], Floats]  # a row of values for each feature

COMMON = (shapes.OVER, shapes.POWER, shapes.STEPS, shapes.USED)
RARER = (shapes.ABOVE, shapes.BELOW, shapes.UNDER, shapes.SQUARED, shapes.MOST, shapes.LEAST)

_APART, _SCALED = (shapes.STEPS, shapes.USED), (shapes.OVER, shapes.ABOVE, shapes.STEPS, shapes.MOST, shapes.UNDER)
_MOST_CELLS = 1_500_000  # in one batch; what does not fit is left out, and the likelier features come first
_QUANTILES = (0.06, 0.4, 0.85)  # of an amount, as its first thresholds
_FINER = (0.01, 0.12, 0.2, 0.3, 0.5, 0.6, 0.72, 0.93, 0.98)  # for the plan's own columns
_FINE = (shapes.STEPS, shapes.OVER, shapes.ABOVE, shapes.BELOW)


def linear(sample: Sample) -> Iterator[Batch]:
    """Sums over a table of up to two of the plan's columns times up to two columns of data."""
    for table, words in _tables(sample):
        inverses = [(words.inverses[name],) for name in words.variables if sample.column(table, name).all()]
        bases = [*_plain(sample, table), *combinations(words.variables, 2), *inverses]
        left = [
            *base_times_data(bases[: len(words.variables) + 1], list(words.data)),
            *bases[len(words.variables) + 1 :],
        ]
        right = [(), *((name,) for name in words.data), *_inverse_data(sample, table)]
        ends = np.searchsorted(sample.plan[table], np.arange(len(sample.plans) + 1))
        ones, others = sample.products(table, left), sample.products(table, right)
        sums = [ones[:, first:last] @ others[:, first:last].T for first, last in pairwise(ends)]
        found = [Feature(table, one + other) for one in left for other in right]
        yield found, np.reshape(sums, (len(sums), -1)).T


def curved(sample: Sample, table: str, kinds: Sequence[str], is_constraint: bool) -> Iterator[Batch]:
    """Some shapes of a table's simpler amounts, in each row and in each group."""
    words, plain = sample.vocabulary[table], _plain(sample, table)
    for per in _groupings(sample, table):
        own = _group_data(sample, table, per)
        # Data that is the same for a whole group is tried as a threshold or a rate instead.
        amounts = base_times_data(plain, [name for name in words.data if (name,) not in own])
        if per is None:
            amounts += [*combinations(words.variables, 2), *((name,) for name in words.delays)]
            amounts += own if shapes.ABOVE in kinds else []
        # Rules can state the extreme of several groups' sums only as a limit on each.
        barred = [] if per is None else [shapes.LEAST] if per and is_constraint else [shapes.LEAST, shapes.MOST]
        allowed = [each for each in kinds if each not in barred]
        yield from _with_thresholds(sample, table, per, amounts, [each for each in allowed if each not in _APART])
        yield from _with_thresholds(sample, table, per, plain, [each for each in allowed if each in _FINE], _FINER)
        scaled = [each for each in allowed if each in _SCALED]
        yield from _with_scales(sample, table, per, plain[1:] if per is None else amounts, own, scaled)
        if per and shapes.USED in kinds:
            yield _all_of(sample, [Feature(table, (), per, shapes.USED, rate=rate) for rate in [(), *own]])


def variations(sample: Sample, feature: Feature) -> Iterator[Batch]:
    """A feature's shape with richer amounts, with data in its threshold, and with a rate for each group."""
    table, per, shape = feature.family
    words, own = sample.vocabulary[table], _group_data(sample, table, per)
    changed = [feature._replace(rate=rate) for rate in [*own, *((name,) for name in words.variables if per is None)]]
    if shape not in (shapes.POWER, shapes.USED):
        for scale in own:
            typical = np.abs(sample.product(table, feature.scale)).mean() / _typical(sample.product(table, scale))
            changed += [feature._replace(scale=scale, number=number) for number in (1.0, feature.number * typical)]
    yield _all_of(sample, changed)
    data, amounts = [(name,) for name in words.data], base_times_data(_plain(sample, table), list(words.data))
    pairs = [(one, other) for one, other in combinations(data, 2)] + list(product(data, _inverse_data(sample, table)))
    amounts += [(*base, *inverse) for base in _plain(sample, table) for inverse in _inverse_data(sample, table)]
    amounts += combinations(words.variables, 2)
    amounts += [(*base, *one, *other) for one, other in pairs for base in _plain(sample, table)[1:] or [()]]
    yield from _with_thresholds(sample, table, per, amounts, [shape] if shape != shapes.USED else [], room=3)


def reweighted(sample: Sample, feature: Feature) -> list[Feature]:
    """A feature whose rows are weighted by another column of data, or by none. Its threshold is scaled to match."""
    words = sample.vocabulary[feature.table]
    if feature.shape not in _FINE or feature.scale:
        return []
    base = tuple(name for name in feature.amount if name not in words.data)
    own = _typical(sample.product(feature.table, feature.amount))
    return [
        feature._replace(amount=amount, number=feature.number * _typical(sample.product(feature.table, amount)) / own)
        for amount in base_times_data([base], list(words.data))
        if amount != feature.amount and (amount or feature.per is not None)
    ]


def base_times_data(bases: Sequence[Product], data: Sequence[str]) -> list[Product]:
    return [*bases, *((*base, name) for name in data for base in bases)]


def round_numbers(low: float, high: float) -> Floats:
    """All that have two digits, between two positive limits."""
    powers = range(int(np.floor(np.log10(low))) - 1, int(np.log10(high)) + 1)
    numbers = np.array([float(f"{digits}e{power}") for power in powers for digits in range(10, 100)])
    return numbers[(numbers >= low) & (numbers <= high)]


def _tables(sample: Sample) -> list[tuple[str, Words]]:
    return [(table, words) for table, words in sample.vocabulary.items() if len(sample.plan[table])]


def _plain(sample: Sample, table: str) -> list[Product]:
    return [(), *((name,) for name in sample.vocabulary[table].variables)]


def _inverse_data(sample: Sample, table: str) -> list[Product]:
    words = sample.vocabulary[table]
    return [(words.inverses[name],) for name in words.data if name in words.inverses]


def _groupings(sample: Sample, table: str) -> list[Per]:
    """Not those that have one row in each group, nor a leg's ends, which differ from that only at the depot."""
    rows, open_key = len(sample.plan[table]), sample.scope.open_key
    most = 0.7 * rows if open_key and open_key.name in sample.rows[table].keys else rows
    return [None, *(per for per in sample.vocabulary[table].groupings if len(sample.groups(table, per).starts) < most)]


def _group_data(sample: Sample, table: str, per: Per) -> list[Product]:
    data = sample.vocabulary[table].data
    return [(name,) for name, keys in data.items() if per is None or known_in(sample.scope, per).issuperset(keys)]


def _all_of(sample: Sample, found: list[Feature]) -> Batch:
    return found, np.reshape([each.values(sample) for each in found], (len(found), len(sample.plans)))


def _typical(values: Floats) -> float:
    return float(np.abs(values).mean()) or 1.0


def _with_thresholds(
    sample: Sample,
    table: str,
    per: Per,
    amounts: list[Product],
    kinds: Sequence[str],
    quantiles: Sequence[float] = _QUANTILES,
    room: int = 1,
) -> Iterator[Batch]:
    groups = sample.groups(table, per)
    amounts = [each for each in amounts if each or per is not None][: room * _MOST_CELLS // len(groups.order)]
    if not (amounts and kinds):
        return
    sums = groups.sums(sample.products(table, amounts))
    marks = np.quantile(sums[:, :: 1 + sums.shape[1] // 400], quantiles, axis=1)
    for shape in kinds:
        if shape == shapes.STEPS:
            fitting = max(1, room * _MOST_CELLS // (200 * sums.shape[1]))
            for amount, own in list(zip(amounts, sums, strict=True))[:fitting]:
                # On whole numbers, steps below 2 only mimic larger ones.
                least, largest = 0.0 if (own % 1).any() else 2.0, own.max()
                sizes = round_numbers(max(least, largest / 60), largest) if least < largest < np.inf else np.zeros(0)
                one = Feature(table, amount, per, shape)
                yield [Feature(table, amount, per, shape, size) for size in sizes.tolist()], one.values(sample, sizes)
            continue
        fixed = {shapes.POWER: [0.5, 2.0], shapes.MOST: [0.0], shapes.LEAST: [0.0]}.get(shape)
        for numbers in [np.full(len(amounts), each) for each in fixed] if fixed else marks:
            thresholds = np.asarray(numbers[0]) if fixed else numbers[:, None]
            values = groups.by_plan(shaped(shape, sums, thresholds), combining(shape))
            yield (
                [Feature(table, each, per, shape, n) for each, n in zip(amounts, numbers.tolist(), strict=True)],
                values,
            )


def _with_scales(
    sample: Sample, table: str, per: Per, amounts: list[Product], scales: list[Product], kinds: Sequence[str]
) -> Iterator[Batch]:
    """With a column of data as the threshold."""
    groups = sample.groups(table, per)
    amounts = amounts[: _MOST_CELLS // max(len(groups.order), len(groups.starts) * len(scales))]
    if amounts and scales and kinds:
        sums, limits = groups.sums(sample.products(table, amounts)), groups.firsts(sample.products(table, scales))
        for shape in kinds:
            share = 0.7 if shape == shapes.UNDER else 1.0  # a least use of a capacity
            values = groups.by_plan(shaped(shape, sums[:, None], share * limits), combining(shape))
            found = [Feature(table, amount, per, shape, share, scale) for amount in amounts for scale in scales]
            yield found, values.reshape(len(found), -1)
