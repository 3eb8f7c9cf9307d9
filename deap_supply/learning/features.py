"""A feature: an amount that is summed in each group of a table's rows, given a shape, and summed over the groups.

For example, whole trucks are the shape STEPS of `quantity` in each row, and overtime is the shape OVER of
`quantity × item.hours` per plant and period.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from deap_supply.learning.sample import Per, Product, Sample
from deap_supply.learning.vocabulary import NUMBERS, Words
from deap_supply.rules.tree import COMPARING_SLACK, ROUNDING_SLACK, Aggregate, Constant, Node, Operation
from deap_supply.tables import Floats

# With the amount x and the threshold t:
LINEAR = "linear"  # x
USED = "used"  # 1 for each group that has rows
OVER, UNDER, SQUARED = "over", "under", "squared"  # max(0, x − t), max(0, t − x), max(0, x − t)²
ABOVE, BELOW = "above", "below"  # 1 if x > t, 1 if x < t
STEPS = "steps"  # ceil(x / t)
POWER = "power"  # x to the power of t
MOST, LEAST = "most", "least"  # not the sum over the groups but the extreme, of x − t


class Feature(NamedTuple):
    """The threshold is `number` times the group's data `scale`. The shaped amount is multiplied by its data `rate`."""

    table: str
    amount: Product
    per: Per = None
    shape: str = LINEAR
    number: float = 0.0
    scale: Product = ()
    rate: Product = ()

    @property
    def family(self) -> tuple[str, Per, str]:
        return self.table, self.per, self.shape

    def values(self, sample: Sample, numbers: Floats | None = None) -> Floats:
        """In each plan. With `numbers`, a row for each of them in place of the feature's own."""
        groups = sample.groups(self.table, self.per)
        amount = groups.sums(sample.product(self.table, self.amount))
        scale, rate = (groups.firsts(sample.product(self.table, each)) for each in (self.scale, self.rate))
        thresholds = (self.number if numbers is None else numbers[:, None]) * scale
        return groups.by_plan(rate * shaped(self.shape, amount, thresholds), combining(self.shape))

    def amount_node(self, words: Words) -> Node:
        term = _product(words, self.amount)
        return term if self.per is None else Aggregate("sum", self.table, term) if self.amount else self._rows("count")

    def threshold_node(self, words: Words) -> Node:
        threshold = times(self.number, _product(words, self.scale))
        is_least = self.shape in (UNDER, BELOW) and self.per  # a group without rows is not held to it
        return Operation("*", (threshold, self._rows("any"))) if is_least else threshold

    def node(self, words: Words) -> Node:
        """As a rule's formula, which is `per` the feature's keys."""
        term = self._shaped(self.amount_node(words), self.threshold_node(words))
        term = Operation("*", (_product(words, self.rate), term)) if self.rate else term
        if self.per is not None or self.table == NUMBERS:
            return term
        return Aggregate({MOST: "max", LEAST: "min"}.get(self.shape, "sum"), self.table, term)

    def _rows(self, kind: str) -> Node:
        return Aggregate(kind, self.table, Constant(1.0))

    def _shaped(self, amount: Node, threshold: Node) -> Node:
        excess = Operation("-", (amount, threshold)) if self.number else amount
        over, zero = Operation("max", (Constant(0.0), excess)), Constant(0.0)
        return {
            USED: self._rows("any"),
            OVER: over,
            UNDER: Operation("max", (zero, Operation("-", (threshold, amount)))),
            SQUARED: Operation("**", (over, Constant(2.0))),
            ABOVE: Operation(">", (amount, threshold)),
            BELOW: Operation("<", (amount, threshold)),
            STEPS: Operation("ceil", (Operation("/", (amount, threshold)),)),
            POWER: Operation("sqrt", (amount,)) if self.number == 0.5 else Operation("**", (amount, threshold)),
        }.get(self.shape, excess)


@np.errstate(all="ignore")
def shaped(shape: str, amount: Floats, threshold: Floats) -> Floats:
    if shape == POWER:
        return amount**threshold
    if shape == STEPS:
        return np.ceil(amount / threshold - ROUNDING_SLACK)
    excess = amount - threshold
    if shape in (OVER, SQUARED, UNDER):
        excess = np.maximum(-excess if shape == UNDER else excess, 0.0)
        return excess * excess if shape == SQUARED else excess
    if shape in (ABOVE, BELOW):
        return (excess > COMPARING_SLACK if shape == ABOVE else excess < -COMPARING_SLACK).astype(float)
    return np.ones_like(excess) if shape == USED else excess


def combining(shape: str) -> np.ufunc:
    return np.maximum if shape == MOST else np.minimum if shape == LEAST else np.add


def times(weight: float, node: Node) -> Node:
    """A weight goes inside a sum, as people write it, so that a search sees what each row costs."""
    if isinstance(node, Constant):
        return Constant(weight * node.value)
    if isinstance(node, Aggregate) and node.kind == "sum":
        return Aggregate("sum", node.table, times(weight, node.term))
    return node if weight == 1 else Operation("*", (Constant(weight), node))


def _product(words: Words, factors: Product) -> Node:
    nodes = [words.nodes[name] for name in factors] or [Constant(1.0)]
    return reduce(lambda left, right: Operation("*", (left, right)), nodes)
