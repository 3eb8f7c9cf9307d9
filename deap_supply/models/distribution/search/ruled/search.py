"""One call of the local search under rules: prices for the rules, then the backbone, then annealing."""

import random
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels.network_simplex import STEP
from deap_supply.models.distribution.network import Network, part_of, repriced
from deap_supply.models.distribution.search.backbone import best_flows, search_backbone
from deap_supply.models.distribution.search.effort import drawn_effort
from deap_supply.models.distribution.search.flows import settle, spread_flows
from deap_supply.models.distribution.search.judge import KEYS, Judge, rows_of_arcs, table_of
from deap_supply.models.distribution.search.local_search import local_search, polish_lanes
from deap_supply.models.distribution.search.ruled.limits import limited
from deap_supply.models.distribution.search.ruled.linear import line_of, multipliers, priced
from deap_supply.models.distribution.search.ruled.pivoting import walk_pivots
from deap_supply.models.distribution.search.ruled.probing import forbids_splitting, loaded, secants
from deap_supply.models.distribution.search.ruled.shifting import LONGEST, Shifting, walk_shifts
from deap_supply.models.distribution.search.work import Work, work_on
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import PlanRows, Rows
from deap_supply.rules.search.annealing import anneal
from deap_supply.rules.search.checking import check_ledger, is_checking
from deap_supply.rules.search.compiling import compile_rules
from deap_supply.rules.search.weights import drawn_weights
from deap_supply.tables import Floats

_OWN = "total_cost"
_REFINING = 0.25  # of the calls go on from the individual's own flows
_NEAREST = 4  # lanes to each consumer and each distributor, on average, that the annealing may use
_MOST_MOVES = 1_000_000


class RuledSearch:
    """Linear costs join the arcs' own. All other rules are in a ledger, which prices every move.

    The network simplex method needs linear costs, so it sees a linear constraint as Lagrangian prices and another
    cost as its secants.
    """

    def __init__(self, network: Network, rulebook: Rulebook) -> None:
        self.plain, self.scope, self.rows = network, rulebook.scope, rows_of_arcs(network)
        lines = [line_of(rule, self.scope, self.rows) for rule in rulebook.rules]
        folded = [line if line and not line.rule.is_constraint and line.fixed.min() >= 0 else None for line in lines]
        self.costs = [line for line in folded if line]
        others = [(rule, line) for rule, line, cost in zip(rulebook.rules, lines, folded, strict=True) if not cost]
        self.rules = [rule for rule, _ in others]
        # By their places in the ledger.
        self.constraints = {
            number: line
            for number, (rule, line) in enumerate(others)
            if line and rule.is_constraint and line.unit.any()
        }

    @cached_property
    def network(self) -> Network:
        return limited(self.plain, self.rows, self.rules, list(self.constraints.values()))

    @cached_property
    def _empty(self) -> Judge:
        slots = dict(zip(KEYS, np.bincount(self.rows["table"], minlength=len(KEYS)).tolist(), strict=True))
        return Judge(compile_rules(self.rules, self.scope, slots), self.rows)

    @cached_property
    def _secants(self) -> dict[int, Floats]:
        """Of each cost in the ledger."""
        genes, each = np.zeros(len(self.plain.lanes)), np.eye(len(self.rules))
        settle(self.network[:], genes, genes)
        costs = [number for number, rule in enumerate(self.rules) if not rule.is_constraint]
        return {number: secants(self.network, self._empty, each[number], self._flows(genes)) for number in costs}

    @cached_property
    def _shifting_share(self) -> float:
        return 0.9 if forbids_splitting(self.network, self._empty) else 0.15

    def improve(self, genes: Floats) -> None:
        """The genes never get worse: first by the rules' violations, and then by cost."""
        cost = settle(self.plain[:], genes, genes)
        folded, weights = self._weights(cost, self._flows(genes))
        network = repriced(self.network, *priced(self.costs, list(folded[:, None]), len(self.rows)))
        trial = genes.copy()
        cost = settle(network[:], trial, trial)
        trial = self._search(network, trial, cost, weights) if self.rules else local_search(network, trial, cost)
        settle(self.plain[:], trial, trial)
        if self._standing(network, trial, weights) < self._standing(network, genes, weights):
            genes[:] = trial

    def _weights(self, cost: float, flows: Floats) -> tuple[Floats, Floats]:
        """Of the linear costs and of the ledger's rules. They are 1 unless there is a front to find."""
        rules, totals = [*(line.rule for line in self.costs), *self.rules], dict[str, float]()
        if any(not rule.is_constraint and rule.objective != _OWN for rule in rules):
            values = [line.values(flows).sum() for line in self.costs]
            values += list(loaded(self._empty, flows).ledger.rules["cost"]) if self.rules else []
            for rule, value in zip(rules, values, strict=True):
                totals[rule.objective] = totals.get(rule.objective, 0.0) + value
        weights = np.array(drawn_weights(rules, [_OWN], cost + totals.get(_OWN, 0.0), totals))
        return weights[: len(self.costs)], weights[len(self.costs) :]

    def _flows(self, genes: Floats) -> Floats:
        flows = np.empty(len(self.rows))
        spread_flows(self.plain, genes, flows)
        return flows

    def _standing(self, network: Network, genes: Floats, weights: Floats) -> tuple[float, float]:
        flows = self._flows(genes)
        used = network.arcs[flows > 0]
        cost = float(used["unit"] @ flows[flows > 0] + used["fixed"].sum())
        if not self.rules:
            return 0.0, cost
        rules = loaded(self._empty, flows).ledger.rules
        return float(rules["violation"].sum()), cost + float(rules["cost"] @ weights)

    def _search(self, network: Network, genes: Floats, cost: float, weights: Floats) -> Floats:
        slopes = sum((weights[number] * each for number, each in self._secants.items()), np.zeros(len(self.rows)))
        linear, lines = repriced(network, slopes, np.zeros(len(slopes))), list(self.constraints.values())
        work = work_on(linear, genes)
        flows, effort = work.flows.copy(), drawn_effort(linear, work)
        prices, is_refining = multipliers(linear, work, lines), random.random() < _REFINING
        if not is_refining:
            work = self._replan(network, slopes, prices, work.flows[network.lanes], cost, weights)
            prices = multipliers(linear, work, lines)
        best_flows(linear, work, effort.shut)
        if not is_refining:
            if random.random() < 0.7:
                polish_lanes(linear, work, effort._replace(moves=1), is_rough=False)
            flows = work.arcs["flow"][: len(flows)].copy()
        kept = _candidates(network, work, flows)
        part, flows = part_of(network, kept), flows[kept]
        length = min(random.paretovariate(1.5), 10) * (len(kept) + 50)
        if is_shifted := random.random() < self._shifting_share:
            flows = _shifted(part, self._judge(kept, flows, weights, prices), flows, int(60 * length))
        work, judge = work_on(part, flows[part.lanes]), self._judge(kept, flows, weights, prices)
        moves, heat = (8, 0.01) if is_shifted else (30, 10 ** random.uniform(-2, 0))
        anneal(
            judge.ledger,
            partial(walk_pivots, work, judge, np.empty(len(work.nodes) + 1, STEP), part.noise),
            min(int(moves * length), _MOST_MOVES),
            heat,
        )
        flows = np.zeros(len(self.rows))
        flows[kept] = work.arcs["flow"][: len(kept)]
        self._check(judge, flows)
        return flows[network.lanes]

    def _replan(
        self, network: Network, slopes: Floats, prices: list[Floats], genes: Floats, cost: float, weights: Floats
    ) -> Work:
        """Search the backbone. Its flows know only the linear prices, and the annealing may mend what rules they
        break, so calls differ in how much they make of that."""
        shaken = random.lognormvariate(0.0, 0.5)
        unit, fixed = priced(list(self.constraints.values()), [shaken * each for each in prices], len(slopes))
        sites = self.rows["table"] >= list(KEYS).index("open_manufacturers")
        noise = np.array([random.gauss(0.0, 1.0) for _ in range(sites.sum())]) * 10 ** random.uniform(-2.5, -1)
        # A site is held shut only if it has a charge.
        fixed[sites] += network.arcs["fixed"][sites] * noise + 1e-9 * abs(cost) * (random.random() < 0.7)
        is_judged = random.random() < 0.7
        linear = repriced(network, unit + slopes, fixed)
        work = work_on(linear, genes)
        effort, judge = drawn_effort(linear, work), loaded(self._empty, work.flows, weights * is_judged)
        judge.ledger.rules["penalty"] = [abs(cost) * self._sternness(number) for number in range(len(self.rules))]
        is_estimated = not (judge.ledger.rules["penalty"].any() or self._secants)
        effort = effort._replace(doubt=effort.doubt if is_estimated and random.random() < 0.7 else np.inf)
        search_backbone(repriced(network, unit, fixed) if is_judged else linear, work, effort, judge)
        self._check(judge, work.flows)
        return work

    def _sternness(self, number: int) -> float:
        """The share of the cost at which the backbone's search counts a unit of a rule's violation."""
        rule = self.rules[number]
        if not rule.is_constraint or all(table.startswith("open_") for table in rule.tables):
            return 1.0
        chance = 0.0 if number in self.constraints else 0.05 if "consumer" in rule.per else 0.7
        return 10 ** random.uniform(-5, 0) if random.random() < chance else 0.0

    def _judge(self, kept: NDArray[np.intp], flows: Floats, weights: Floats, prices: list[Floats]) -> Judge:
        judge = loaded(self._empty._replace(rows=self.rows[kept]), flows, weights)
        for number, price in zip(self.constraints, prices, strict=True):
            judge.ledger.groups["shift"][judge.ledger.groups["rule"] == number] = price
        return judge

    def _check(self, judge: Judge, flows: Floats) -> None:
        if is_checking():
            tables = {}
            for name in KEYS:
                arcs, rows = table_of(self.rows, name)
                used = flows[arcs] > 0
                tables[name] = Rows(
                    {key: each[used] for key, each in rows.keys.items()}, {"quantity": flows[arcs][used]}
                )
            check_ledger(judge.ledger, self.rules, self.scope, PlanRows(tables))


def _candidates(network: Network, work: Work, flows: Floats) -> NDArray[np.intp]:
    """The arcs for the annealing: the sites' own, the lanes in use, those between open sites with the least reduced
    costs, and a few others, since a rule may want what no price speaks for."""
    arcs, price, rng = work.arcs[: len(flows)], work.nodes["potential"], np.random.default_rng(random.getrandbits(32))
    tail, head, sites = arcs["tail"], arcs["head"], network.into[: network.first_consumer].clip(max=len(flows) - 1)
    is_open = np.ones(len(price), bool)
    is_open[: len(sites)] = (flows[sites] > 0) | (network.arcs["fixed"][sites] == 0)
    is_open[network.first_in : network.first_out] = is_open[network.first_out : network.first_consumer]
    is_kept, is_last_leg = np.ones(len(flows), bool), head >= network.first_consumer
    is_kept[network.lanes] = False
    is_usable = ~is_kept & (arcs["capacity"] > 0) & (network.demand[head] > 0) | ~is_kept & ~is_last_leg
    is_between = is_usable & is_open[tail] & is_open[head]
    extra = arcs["slope"] + price[tail] - price[head]
    for lanes in (np.flatnonzero(is_between & is_last_leg), np.flatnonzero(is_between & ~is_last_leg)):
        ranked = lanes[np.lexsort((extra[lanes], head[lanes]))]
        rank = np.arange(len(ranked)) - np.searchsorted(head[ranked], head[ranked])
        count = _NEAREST * np.count_nonzero(rank == 0)
        is_kept[ranked[rank < random.choice((2, 2, 3, 6))]] = True
        is_kept[lanes[np.argsort(extra[lanes] * np.maximum(network.demand[head[lanes]], network.noise))[:count]]] = True
    others = np.flatnonzero(is_usable if random.random() < 0.3 else is_between)
    is_kept[rng.choice(others, min(len(others), len(price) // 3 + 8), replace=False)] = True
    return np.flatnonzero(is_kept | (flows > 0))


def _shifted(network: Network, judge: Judge, flows: Floats, moves: int) -> Floats:
    """The best flows of an annealing by whole deliveries; failing any, its last ones, made to fit."""
    shifting = Shifting(
        network._replace(arcs=network.arcs.copy()), flows.copy(), np.full(1, np.inf), np.empty(LONGEST, STEP)
    )
    arcs = shifting.network.arcs
    arcs["flow"], arcs["cost"] = flows, 1.0 * float(np.abs(arcs["slope"][flows > 0]).mean()) + 1e-9
    heat = 10 ** random.uniform(-1, -0.2)
    anneal(judge.ledger, partial(walk_shifts, shifting, judge), min(moves, 4 * _MOST_MOVES), heat, 0.9)
    genes = (shifting.best if shifting.record[0] < np.inf else arcs["flow"])[network.lanes]
    settle(network[:], genes, genes)
    spread_flows(network, genes, shifting.best)
    return shifting.best
