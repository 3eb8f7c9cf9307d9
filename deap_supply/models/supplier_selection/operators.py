"""The operators that supplier selection needs beyond DEAP's own."""

import random
from collections.abc import Callable, MutableSequence, Sequence
from functools import partial

import numpy as np

from deap_supply.evolution import Individual, genes_of
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.models.supplier_selection.audit import CAPACITY
from deap_supply.models.supplier_selection.genome import decode, segments
from deap_supply.models.supplier_selection.market import Market
from deap_supply.models.supplier_selection.problem import Problem
from deap_supply.models.supplier_selection.search import costs, local_search, repairs, ruled
from deap_supply.rules.affine import unit_costs
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import PlanRows, Rows
from deap_supply.rules.search.annealing import Annealer
from deap_supply.rules.tree import Datum, capacity_rule
from deap_supply.tables import Floats

_DRAWS = 50
_MOVES_AN_ITEM = 400
_ITEMS_A_CALL = 60
_BLIND_SHARE = 0.15  # of the annealings start from the best shares that know nothing of the other rules


def random_selection(problem: Problem) -> Floats:
    """Y by coin tosses, drawn again while it cannot meet demand; mended if luck runs out."""
    for _ in range(_DRAWS):
        selected = np.array(random.choices((0.0, 1.0), k=len(problem.suppliers)))
        if repairs.could_meet_demand(problem.market, selected):
            return selected
    repairs.mend_selection(problem.market, selected, kernel_seed())
    return selected


def throw_out_hopeless(problem: Problem, individual: Individual) -> None:
    """Replace a Y that cannot meet demand by a new one."""
    if not repairs.could_meet_demand(problem.market, genes_of(individual)):
        genes_of(individual)[:] = random_selection(problem)


def random_allocation(problem: Problem, selected: Sequence[float]) -> Floats:
    """A whole genome for a Y, with X and n drawn within their bounds."""
    offers = [(0.0, 1.0)] * len(problem.offers)
    redraw(problem, offers, indpb=1.0)
    genes = np.concatenate([selected, *zip(*offers, strict=True)])
    repairs.fit_shares(problem.market, genes)
    return genes


def redraw(
    problem: Problem, offers: MutableSequence[tuple[float, float]], indpb: float
) -> tuple[MutableSequence[tuple[float, float]]]:
    """With the chance `indpb`, give an offer a new share within its bounds and new shipments."""
    market = problem.market
    for index in range(len(offers)):
        if random.random() < indpb:
            offer = market.offers[index]
            share = random.uniform(offer["least"], min(1.0, 1.0 / offer["load"]))
            offers[index] = (share, random.randint(1, int(market.max_shipments)))
    return (offers,)


def fit_shares(problem: Problem, individual: Individual) -> None:
    """Meet the minimum orders, and make each item's shares sum to 1."""
    repairs.fit_shares(problem.market, genes_of(individual))


def sparse_genes(problem: Problem) -> Floats:
    """Few suppliers, the cheap ones more likely, and each item from the cheapest of them that has room."""
    offers = problem.market.offers
    dearness = offers["rate"] / np.maximum(offers["rate"][problem.market.starts[offers["item"]]], 1e-9)
    by_supplier = np.bincount(offers["supplier"], dearness) / np.bincount(offers["supplier"])
    noisy = by_supplier + [random.gauss(0.0, 0.7 * by_supplier.std() + 1e-9) for _ in by_supplier]
    needed = (np.bincount(offers["item"], offers["load"]) / np.bincount(offers["item"])).sum()
    selected = np.zeros(len(noisy))
    selected[np.argsort(noisy)[: int(needed * random.uniform(1.0, 1.5) + 2 * random.random())]] = 1.0
    genes = np.concatenate([selected, np.zeros(len(offers)), np.full(len(offers), problem.market.max_shipments)])
    _mend(problem.market, genes)
    costs.set_best_shipments(problem.market, genes, problem.market.max_shipments)
    return genes


def mend(problem: Problem, individual: Individual) -> None:
    """Make the selection able to meet demand, the shares fit, and move load off overloaded suppliers."""
    _mend(problem.market, genes_of(individual))


def shake(problem: Problem, individual: Individual) -> tuple[Individual]:
    """Take one step: add, drop or exchange a supplier, or change an item's shares or shipments."""
    selected, shares, shipments = (genes_of(individual)[segment] for segment in segments(problem))
    market, choice = problem.market, random.random()
    if choice < 0.6:
        adds, drops = random.choice(((True, False), (False, True), (True, True), (True, True)))
        idle, used = np.flatnonzero(selected < 0.5).tolist(), np.flatnonzero(selected >= 0.5).tolist()
        if adds and idle:
            selected[random.choice(idle)] = 1.0
        if drops and used:
            selected[random.choice(used)] = 0.0
    elif candidates := np.flatnonzero(selected[market.offers["supplier"]] >= 0.5).tolist():
        offer = random.choice(candidates)
        if choice < 0.85:
            step = random.choice((-1.0, 1.0)) * 10 ** random.uniform(-2.0, 0.7)
            shares[offer] = max(0.0, shares[offer] + step)
        shipments[offer] = random.choice((shipments[offer], random.randint(1, int(market.max_shipments))))
    return (individual,)


def improve(problem: Problem, individual: Individual) -> tuple[Individual]:
    """Local search on the shares and the shipments, among the individual's suppliers.

    It often holds some items as they are, or keeps below the individual's largest share or number of shipments. So the
    rest still improves when a user's constraint or cost keeps one of those away from the model's best value.
    """
    _search(problem.market, genes_of(individual))
    return (individual,)


def improver(problem: Problem) -> Callable[[Individual], tuple[Individual]]:
    """The local search that suits the problem: `improve`, or one that prices its rules too."""
    return RuledSearch(problem, problem.rulebook) if problem.rulebook else partial(improve, problem)


class RuledSearch:
    """Rules that are costs on the shares join the purchases. Any others are met by simulated annealing."""

    def __init__(self, problem: Problem, rulebook: Rulebook) -> None:
        offers, loads = problem.market.offers.copy(), np.zeros((len(problem.suppliers), len(problem.items)))
        rows = Rows({key: offers[key] for key in ("supplier", "item")}, {})
        prices, others = unit_costs(rulebook.rules, "total_benefit", "allocations", "share", rows)
        # An item's shares sum to 1, so a cost that all its offers have decides nothing. The search wants none negative.
        for name in ("purchase", "rate"):
            offers[name] += prices - np.minimum.reduceat(prices, problem.market.starts[:-1])[offers["item"]]
        self.problem, self.market = problem, problem.market._replace(offers=offers)
        loads[offers["supplier"], offers["item"]] = offers["load"]
        use = Datum("load", ("supplier", "item"), loads)
        capacity = capacity_rule(CAPACITY, "allocations", "share", use, 1.0, ("supplier",))
        slots = dict(zip(ruled.TABLES, (len(offers), len(loads)), strict=True))
        self.annealer = Annealer([*others, capacity], rulebook.scope, slots, "total_benefit") if others else None
        self.reads_shares = any("allocations" in rule.tables for rule in others)
        # With few items, judging a plan by its rules costs more than a search. A limit on the suppliers also leaves few
        # children with the best selection, so each of those must make more of its turn.
        self.searches = 1 if self.reads_shares else max(1, _ITEMS_A_CALL // len(problem.items))

    def __call__(self, individual: Individual) -> tuple[Individual]:
        genes, is_blind = genes_of(individual), not self.reads_shares or random.random() < _BLIND_SHARE
        _mend(self.market, genes)
        for _ in range(self.searches if is_blind else 0):
            _search(self.market, genes)
        if self.annealer and (self.reads_shares or random.random() < 0.1):
            moves = int(_MOVES_AN_ITEM * len(self.problem.items) * min(random.paretovariate(1.5), 10))
            walk = partial(ruled.walk, self.market[:])
            self.annealer.improve(genes, walk, moves, 10 ** random.uniform(-2.5, 0.3), self._rule_rows)
        return (individual,)

    def _rule_rows(self, genes: Floats) -> PlanRows:
        return self.problem.rule_rows(decode(self.problem, Individual(genes)))


def _search(market: Market, genes: Floats) -> None:
    trial = genes.copy()
    _mend(market, trial)
    shares, shipments = np.split(trial[len(market.usable) :], 2)
    hold = random.random()
    held_share = random.random() if hold < 0.15 else 0.0
    most_share = shares.max() if 0.15 <= hold < 0.25 else np.inf
    most_shipments = shipments[shares > 0].max(initial=1.0) if hold > 0.85 else market.max_shipments
    margin = random.choice((1e-4, 1e-4, 1e-9))  # the last digits of the loads are slow to win
    local_search.local_search(market, trial, held_share, most_share, most_shipments, margin, kernel_seed())
    repairs.fit_shares(market, trial)
    repairs.relieve(market, trial)
    if not held_share:
        costs.set_best_shipments(market, trial, most_shipments)
    if _standing(market, trial) > _standing(market, genes):
        genes[:] = trial


def _mend(market: Market, genes: Floats) -> None:
    repairs.mend_selection(market, genes[: len(market.usable)], kernel_seed())
    repairs.fit_shares(market, genes)
    repairs.relieve(market, genes)


def _standing(market: Market, genes: Floats) -> tuple[float, float]:
    return -sum(costs.genome_excesses(market[:], genes)), costs.genome_benefit(market[:], genes)
