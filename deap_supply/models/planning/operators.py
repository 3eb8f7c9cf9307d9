"""What `tuned` registers. Its genes are the quantities, and then the Lagrange multipliers of the local search."""

import random
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from deap_supply.evolution import genes_of
from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.exact import Answer, Linear
from deap_supply.models.planning import genome
from deap_supply.models.planning.exact.formulation import formulate
from deap_supply.models.planning.genome import Quantities
from deap_supply.models.planning.network import Numbers, feasible_flows
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.problem import Problem
from deap_supply.models.planning.search.graph import Graph, shifted
from deap_supply.models.planning.search.local_search import FEASIBLE, OVERLOADED, RELIEF, UNBALANCED, sweep_round
from deap_supply.rules.search.diving import solved_in_time
from deap_supply.tables import Floats

GoalValues: TypeAlias = Callable[[Quantities], Mapping[str, float]]

_SWEEPS = 100  # in a round
_MOST_LOST = 0.005  # of satisfaction, in making a draft feasible


class Planner:
    """Makes any genes a feasible plan. Where moving flow fails to, they are mixed with `anchor`, which is one."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.size, self.multipliers = problem, problem.network.decisions, len(problem.graph.rows)
        self.runs = problem.network.arc_of["production"].size  # the first genes
        self.largest = 100 * problem.levels.stretch * (problem.network.demand.sum() + problem.network.unit)
        self.open = np.full(self.size, np.inf)
        self.anchor = np.zeros(self.size)
        self._optimum: Floats | None = None
        self.is_tight = self.relieve(self.anchor, self.open, rounds=10) != FEASIBLE
        if self.is_tight:
            self.anchor = feasible_flows(problem.network)[: self.size].clip(0)
            self.relieve(self.anchor, self.open, rounds=1)

    def relieve(self, quantities: Floats, ceilings: Floats, rounds: int, mind_time: bool = False) -> int:
        multipliers, state = np.zeros(self.multipliers), UNBALANCED
        for _ in range(rounds):
            sweeps = 0 if mind_time and is_out_of_time() else _SWEEPS
            state = sweep_round(self.problem.graph, quantities, multipliers, ceilings, sweeps, RELIEF)
            if state != OVERLOADED or not sweeps:
                break
        return state

    def settle(self, quantities: Floats, fallback: Floats, ceilings: Floats, rounds: int, mind_time: bool) -> None:
        """Make the quantities feasible, below the ceilings if that can be done, by as small a change as is found."""
        np.nan_to_num(quantities, copy=False).clip(0, self.largest, out=quantities)
        state = self.relieve(quantities, ceilings, rounds, mind_time)
        if state != FEASIBLE and ceilings is not self.open:
            state = self.relieve(quantities, self.open, rounds, mind_time)
        if self.flows(quantities)[1]:
            quantities[:] = self._mixed(quantities, fallback) if state == OVERLOADED else fallback

    def flows(self, quantities: Floats) -> tuple[Floats, float]:
        """All the flows, and their violation."""
        return genome.flows_of(self.problem, quantities)

    def value(self, flows: Floats, shifts: Floats | float = 0.0) -> float:
        return self.problem.levels.aggregate(genome.goal_values(self.problem, flows) + shifts)

    def feasible_flows(self, individual: Quantities) -> Floats:
        quantities = genes_of(individual)[: self.size]
        flows, broken = self.flows(quantities)
        if broken:  # after an operator of the user's own
            self.settle(quantities := quantities.copy(), self.anchor, self.open, rounds=2, mind_time=False)
            flows, _ = self.flows(quantities)
        return flows

    def optimum(self, shifts: Floats | float) -> Floats:
        """The flows of the LP, for where the prices converge too slowly; the anchor's if it gives none in time."""
        if self._optimum is not None and not np.any(shifts):
            return self._optimum
        programme, flow, _ = formulate(self.problem, None, shifts)
        found = self.flows_in(solved_in_time(programme), flow)
        if not np.any(shifts):
            self._optimum = found
        return self.flows(self.anchor)[0] if found is None else found

    def flows_in(self, answer: Answer | None, flow: Linear) -> Floats | None:
        """An LP's flows without its rounding errors; None if they are not feasible after all."""
        if answer is None:
            return None
        quantities = answer[flow][: self.size]
        flows, broken = self.flows(np.where(quantities > 1e-9 * self.problem.network.unit, quantities, 0.0))
        return None if broken else flows

    def _mixed(self, quantities: Floats, fallback: Floats) -> Floats:
        """The feasible point nearest to balanced quantities on the line from a feasible fallback."""
        network = self.problem.network
        new, old = (network.uses @ self.flows(each)[0] for each in (quantities, fallback))
        over = (new > network.limits) & (new > old)
        share = ((network.limits - old)[over].clip(0) / (new - old)[over]).min(initial=1.0)
        return np.asarray(fallback + share * (quantities - fallback))


def decode(planner: Planner, individual: Quantities) -> Plan:
    return genome.plan_of(planner.problem, planner.feasible_flows(individual))


def encode(planner: Planner, plan: Plan) -> Quantities:
    return Quantities(np.r_[genome.genes_for(planner.problem, plan), np.zeros(planner.multipliers)])


def satisfaction(planner: Planner, individual: Quantities) -> tuple[float]:
    return (planner.value(planner.feasible_flows(individual)),)


def goal_values(planner: Planner, individual: Quantities) -> dict[str, float]:
    """Each goal's value, by its name: for an `evaluate` of your own, which can hand them to `problem.satisfaction`."""
    values = genome.goal_values(planner.problem, planner.feasible_flows(individual))
    return dict(zip(planner.problem.data.goals, values.tolist(), strict=True))


def random_flows(planner: Planner) -> Floats:
    quantities = genome.random_quantities(genome.highest(planner.problem))
    planner.settle(quantities, planner.anchor, planner.open, rounds=1, mind_time=True)
    return np.asarray(np.r_[quantities, np.zeros(planner.multipliers)])


def item_of_genes(planner: Planner) -> Numbers:
    """The multipliers go with the first item."""
    return np.append(planner.problem.network.item[: planner.size], np.zeros(planner.multipliers, np.int64))


def mend(planner: Planner, individual: Quantities) -> None:
    quantities = genes_of(individual)[: planner.size]
    if planner.flows(quantities)[1]:
        planner.settle(quantities, planner.anchor, planner.open, rounds=1, mind_time=True)


def reroute(planner: Planner, individual: Quantities) -> tuple[Quantities]:
    """Cut a few quantities, mostly production runs, in part or whole, or start a run. Their flow takes other paths."""
    quantities = genes_of(individual)[: planner.size]
    before, ceilings = planner.feasible_flows(individual)[: planner.size], planner.open.copy()
    quantities[:] = before
    idle = np.flatnonzero(before[: planner.runs] == 0)
    ceilings[idle] = 0.0
    if len(idle) and random.random() < 0.4:
        started = random.choice(idle.tolist())
        quantities[started], ceilings[started] = before[: planner.runs].max() * random.random(), np.inf
    used = np.flatnonzero(before[: planner.runs if random.random() < 0.7 else None]).tolist()
    for gene in random.sample(used, min(len(used), random.choice((1, 1, 1, 2, 3)))):
        ceilings[gene] = before[gene] * random.choice((0.0, random.random()))
    planner.settle(quantities, before, ceilings, rounds=1, mind_time=True)
    return (individual,)


def improve(
    planner: Planner, individual: Quantities, effort: float = 1.0, goals: GoalValues | None = None
) -> tuple[Quantities]:
    """Raise the satisfaction for a round or several. The plan stays feasible, and never gets worse.

    Where there is barely enough capacity, and the prices do not settle, an LP takes over.
    Often no new production run may start, or none may grow, so that a user's cost or constraint on them can prevail.
    `goals` gives the user's own values of the goals; the search takes their distance from the model's as fixed.
    """
    genes, flows = genes_of(individual), planner.feasible_flows(individual)
    shifts = goal_shifts(planner, individual, goals)
    best, multipliers = flows[: planner.size], genes[planner.size :]
    graph = shifted(planner.problem.graph, planner.problem.levels.slope * shifts)
    draft, ceilings = best.copy(), _held(planner, best[: planner.runs])
    rounds = max(1, round(effort * min(16, random.paretovariate(1.5))))
    _pull(graph, draft, multipliers, ceilings, rounds)
    settled = draft.copy()
    # What is at 0 stays there if it can, which keeps crumbs out of the plan.
    planner.settle(settled, best, np.where(draft > 0, ceilings, 0.0), rounds, mind_time=True)
    found = [flows, planner.flows(settled)[0]]
    lost = planner.value(planner.flows(draft)[0], shifts) - planner.value(found[-1], shifts)
    if lost > _MOST_LOST and (ceilings is planner.open or planner.is_tight) and not is_out_of_time():
        found.append(planner.optimum(shifts))
    genes[: planner.size] = max(found, key=lambda each: planner.value(each, shifts))[: planner.size]
    return (individual,)


def goal_shifts(planner: Planner, individual: Quantities, goals: GoalValues | None) -> Floats | float:
    if goals is None:
        return 0.0
    own = goals(individual)
    return np.array([own[goal] - value for goal, value in goal_values(planner, individual).items()])


def _pull(graph: Graph, draft: Floats, multipliers: Floats, ceilings: Floats, rounds: int) -> None:
    """The goals pull less with each round, so that the last leaves little overload."""
    for pull in np.geomspace(1, 0.1, rounds) * 10 ** random.uniform(-0.3, 1.7):
        sweep_round(graph, draft, multipliers, ceilings, _SWEEPS, pull)
        if is_out_of_time():
            break


def _held(planner: Planner, runs: Floats) -> Floats:
    if (draw := random.random()) > 0.5:
        return planner.open
    ceilings = planner.open.copy()
    ceilings[: planner.runs] = np.where(runs > 0, np.inf if draw < 0.4 else runs.max(), 0.0)
    return ceilings
