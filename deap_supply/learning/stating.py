"""A surrogate as rules, which a model's local search prices as it does the user's."""

from collections.abc import Mapping
from functools import reduce

from deap_supply.learning.features import LEAST, MOST, OVER, SQUARED, UNDER, Feature, times
from deap_supply.learning.surrogate import Surrogate
from deap_supply.learning.vocabulary import NUMBERS, Words
from deap_supply.rules.scope import Scope
from deap_supply.rules.tree import Aggregate, Constant, Datum, Node, Operation, Rule

_MARGIN = 1e-7  # inside a limit whose last digits are in doubt


def as_costs(
    name: str, surrogate: Surrogate, scope: Scope, vocabulary: Mapping[str, Words], objective: str, weight: float = 1.0
) -> list[Rule]:
    """Without the constant, which decides nothing. The largest of several groups' sums cannot be stated."""
    parts = _parts(surrogate, scope, vocabulary, weight)
    return [Rule(name, node, per, objective=objective) for node, per in parts]


def can_be_limits(surrogate: Surrogate) -> bool:
    """Whether rules can say that it is at most 0. An estimate of an excess cannot: it is never quite 0."""
    if _are_excesses(surrogate) or _is_largest(surrogate):
        return True
    return not any(each.per for each in surrogate.features) and (surrogate.is_exact or surrogate.is_signed)


def as_limits(name: str, surrogate: Surrogate, scope: Scope, vocabulary: Mapping[str, Words]) -> list[Rule]:
    """Constraints that hold where the surrogate is at most 0."""
    features, constant = surrogate.features, surrogate.constant
    if _are_excesses(surrogate) or _is_largest(surrogate) or not (features or surrogate.prices):
        return [_group_limit(name, each, vocabulary[each.table], -constant / own) for each, own in features.items()]
    total = reduce(_plus, (node for node, _ in _parts(surrogate, scope, vocabulary, 1.0)))
    margin = 0.0 if all(map(_is_round, [constant, *features.values()])) else _MARGIN * abs(constant)
    return [Rule(name, total, (), "<=", Constant(0.0 - constant - margin), tolerance=1e-12)]


def _parts(
    surrogate: Surrogate, scope: Scope, vocabulary: Mapping[str, Words], weight: float
) -> list[tuple[Node, tuple[str, ...]]]:
    parts = [
        (times(weight * own, each.node(vocabulary[each.table])), each.per or ())
        for each, own in surrogate.features.items()
        if not (each.shape in (MOST, LEAST) and each.per)
    ]
    for each, prices in surrogate.prices.items():
        term: Node = Constant(weight * prices.item(0))
        if each.keys:
            term = Datum("learnt price", each.keys, weight * prices.reshape(scope.shape(each.keys)))
        for factor in each.amount:
            term = Operation("*", (vocabulary[each.table].nodes[factor], term))
        parts.append((term if each.table == NUMBERS else Aggregate("sum", each.table, term), ()))
    return parts


def _are_excesses(surrogate: Surrogate) -> bool:
    return not surrogate.constant and _has_only(surrogate, OVER, SQUARED, UNDER)


def _is_largest(surrogate: Surrogate) -> bool:
    return len(surrogate.features) == 1 and _has_only(surrogate, MOST)


def _has_only(surrogate: Surrogate, *shapes: str) -> bool:
    return surrogate.is_exact and all(
        weight > 0 and each.shape in shapes and each.per is not None and not each.rate
        for each, weight in surrogate.features.items()
    )


def _group_limit(name: str, feature: Feature, words: Words, more: float) -> Rule:
    sense, inwards = (">=", 1.0) if feature.shape == UNDER else ("<=", -1.0)
    number, more = (each + inwards * _MARGIN * abs(each) * (not _is_round(each)) for each in (feature.number, more))
    limit = feature._replace(number=number).threshold_node(words)
    if more:
        limit = _plus(limit, Constant(more)) if number else Constant(more)
    return Rule(name, feature.amount_node(words), feature.per or (), sense, limit, tolerance=1e-12)


def _is_round(number: float) -> bool:
    return number == float(f"{number:.6g}")


def _plus(left: Node, right: Node) -> Node:
    return Operation("+", (left, right))
