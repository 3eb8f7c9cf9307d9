"""Searching the backbone under rules.

Its flows know only linear prices, and the annealing may mend what rules they break. Nobody knows beforehand what that
will cost, so each call draws its own penalties.
"""

import random
from math import ceil

import numpy as np

from deap_supply.models.distribution.network import Network, repriced
from deap_supply.models.distribution.search.backbone import search_backbone
from deap_supply.models.distribution.search.effort import drawn_effort
from deap_supply.models.distribution.search.ruled.linear import natural_price, priced
from deap_supply.models.distribution.search.ruled.pivoting import pivoting
from deap_supply.models.distribution.search.ruled.pricing import Pricing, Terms
from deap_supply.models.distribution.search.ruled.probing import loaded
from deap_supply.models.distribution.search.work import Work, work_on
from deap_supply.rules.search.annealing import move_sizes
from deap_supply.rules.tree import Rule
from deap_supply.tables import Floats

_JUDGED = 0.75  # of the calls judge a change by the ledger; the others by the linear prices alone


def replan(pricing: Pricing, terms: Terms, prices: list[Floats], genes: Floats, missed: Floats) -> Work:
    """`prices` are the linear constraints' multipliers, and `missed` how many attempts have broken each rule."""
    network, lines, size = terms.network, list(pricing.constraints.values()), len(pricing.rows)
    shaken = [_shaken(each, natural_price(network, line)) for each, line in zip(prices, lines, strict=True)]
    (unit, fixed), charges = priced(lines, shaken, size), _shaken_charges(network, terms.cost)
    linear = repriced(terms.linear, unit, fixed + charges)
    work, is_judged = work_on(linear, genes), bool(missed.any()) or random.random() < _JUDGED

    judge = loaded(pricing.empty, work.flows, terms.weights * is_judged)
    delivery = abs(terms.cost) / (len(network.demand) - network.first_consumer) or 1.0
    sternness = np.array([_sternness(*each, is_judged) for each in zip(pricing.rules, missed, strict=True)])
    judge.ledger.rules["penalty"] = sternness * delivery / move_sizes(judge.ledger, pivoting(linear, work, judge))[1]

    effort = drawn_effort(linear, work, 1.0 if missed.any() else None)
    is_estimated = not sternness.any() and random.random() < 0.7  # the estimates know nothing of the ledger
    moves = ceil(effort.moves * 10 ** -max(random.uniform(-1, 1), 0.0))
    effort = effort._replace(moves=moves, doubt=effort.doubt if is_estimated else np.inf)
    search_backbone(repriced(network, np.zeros(size), charges) if is_judged else linear, work, effort, judge)
    pricing.check(judge, work.flows)
    return work


def _shaken(prices: Floats, natural: float) -> Floats:
    """Multipliers are 0 on a backbone that keeps a limit with ease, and without end on one that cannot keep it. The
    best backbone lies between."""
    most = natural * 10 ** random.uniform(-1, 1)
    least = 0.1 * most if len(prices) == 1 and not prices.any() and random.random() < 0.5 else -most
    return (prices * random.lognormvariate(0.0, 0.5)).clip(least, most)


def _shaken_charges(network: Network, cost: float) -> Floats:
    """Noise on the sites' charges, so that the backbones that are second best for the LP get their turn too."""
    charges = np.zeros(len(network.arcs))
    sites = network.into[np.r_[1 : network.first_in, network.first_out : network.first_consumer]]
    noise = np.tan([random.uniform(-1.55, 1.55) for _ in sites])  # now and then it is large
    charges[sites] = network.arcs["fixed"][sites] * (noise * 10 ** random.uniform(-2.7, -1.3)).clip(-0.9, 9)
    charges[sites] += 1e-9 * abs(cost) * (random.random() < 0.7)  # a site is held shut only if it has a charge
    return charges


def _sternness(rule: Rule, missed: float, is_judged: bool) -> float:
    """The cost of breaking a rule by as much as one move can, in units of a delivery's cost."""
    if not rule.is_constraint or all(table.startswith("open_") for table in rule.tables):
        return 1e4  # no annealing mends these
    if missed:
        return float(10 ** (missed + random.uniform(-0.5, 1.0)))
    chance = is_judged * (0.05 if "consumer" in rule.per else 0.85)
    return 10 ** random.uniform(-1.2, 0.8) if random.random() < chance else 0.0
