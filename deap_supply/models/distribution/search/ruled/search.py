"""One call of the local search under rules: prices for the rules, then the backbone, then annealing."""

import random

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.models.distribution.network import Network, repriced
from deap_supply.models.distribution.search.backbone import best_flows
from deap_supply.models.distribution.search.effort import prohibitive
from deap_supply.models.distribution.search.flows import settle
from deap_supply.models.distribution.search.local_search import local_search, polish_lanes
from deap_supply.models.distribution.search.ruled.annealing import anneal_flows, candidates
from deap_supply.models.distribution.search.ruled.linear import multipliers, natural_price, priced
from deap_supply.models.distribution.search.ruled.pricing import Pricing, Terms
from deap_supply.models.distribution.search.ruled.replanning import replan
from deap_supply.models.distribution.search.work import Work, work_on
from deap_supply.tables import Floats

_REFINING = 0.25  # of the calls go on from the individual's own flows
_ATTEMPTS = 3  # each makes more of the rules that the last one broke
_RUNAWAY = 500  # times its natural price: a multiplier that has only ever risen


def improve_under_rules(pricing: Pricing, genes: Floats) -> None:
    """The genes never get worse: first by the rules' violations, and then by cost."""
    plain, size = pricing.plain[:], len(pricing.rows)
    folded, weights = pricing.weights(genes, settle(plain, genes, genes))
    network, trial = repriced(pricing.network, *priced(pricing.costs, list(folded[:, None]), size)), genes.copy()
    cost = settle(network[:], trial, trial)
    if pricing.rules:
        slopes = sum((weights[number] * each for number, each in pricing.secants.items()), np.zeros(size))
        trial = _search(pricing, Terms(network, repriced(network, slopes, np.zeros(size)), weights, cost), trial)
    else:
        trial = local_search(network, trial, cost)
    settle(plain, trial, trial)
    if pricing.standing(network, trial, weights) < pricing.standing(network, genes, weights):
        genes[:] = trial


def _search(pricing: Pricing, terms: Terms, genes: Floats) -> Floats:
    linear, missed = terms.linear, np.zeros(len(pricing.rules))
    work = work_on(linear, genes)
    flows, shut = work.flows.copy(), prohibitive(work.arcs)
    prices, is_broken = _prices(pricing, linear, work)
    is_refining = random.random() < _REFINING and not is_broken.any()
    for attempts_left in reversed(range(_ATTEMPTS)):
        if not is_refining:
            work = replan(pricing, terms, prices, flows[linear.lanes], missed)
            prices, is_broken = _prices(pricing, linear, work)
        best_flows(linear, work, shut)
        if not is_refining:
            if random.random() < 0.7:
                polish_lanes(linear, work, shut, is_rough=False)
            flows = work.arcs["flow"][: len(flows)].copy()
        if not (is_broken.any() and attempts_left):
            flows, is_broken = anneal_flows(pricing, terms, prices, candidates(terms.network, work, flows), flows)
            is_broken &= ["consumer" not in rule.per for rule in pricing.rules]  # seldom the backbone's fault
        if not is_broken.any() or is_out_of_time():
            break
        is_refining, missed = False, missed + is_broken
    return flows[linear.lanes]


def _prices(pricing: Pricing, network: Network, work: Work) -> tuple[list[Floats], NDArray[np.bool_]]:
    """The linear constraints' multipliers, and for each rule whether this backbone cannot keep it at any price."""
    prices = multipliers(network, work, list(pricing.constraints.values()))
    is_broken = np.zeros(len(pricing.rules), bool)
    for (number, line), price in zip(pricing.constraints.items(), prices, strict=True):
        natural = natural_price(network, line)
        is_broken[number] = np.abs(price).max() > _RUNAWAY * natural
        price.clip(-10 * natural, 10 * natural, out=price)
    return prices, is_broken
