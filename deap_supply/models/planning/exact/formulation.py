"""The whole model as one linear programme, to which rules may add whole variables."""

import numpy as np

from deap_supply.exact import Linear, Programme, stacked
from deap_supply.exact.arrays import implied_limits
from deap_supply.models.planning.data import AXES
from deap_supply.models.planning.network import flow_programme
from deap_supply.models.planning.problem import Problem
from deap_supply.rules.linear import Candidates, Gates, Translation
from deap_supply.rules.rulebook import Rulebook
from deap_supply.tables import Floats


def formulate(
    problem: Problem, rulebook: Rulebook | None, shifts: Floats | float = 0.0
) -> tuple[Programme, Linear, Translation]:
    """The programme, its flows, and the rules in it. Its cost is the satisfaction, negated.

    `shifts` are added to the goals' values.
    """
    network, levels, data = problem.network, problem.levels, problem.data
    programme, flow = flow_programme(network)
    rules = Translation(programme, rulebook, _candidates(problem, programme, flow) if rulebook else {})
    values = network.goals @ flow + shifts - data.senses * stacked(map(rules.cost_in, data.goals))
    # A typical flow moves a goal's satisfaction by about this much.
    step = 1 / (max(1.0, network.demand.sum() / network.unit) * levels.stretch)
    met = programme.variables("satisfaction", len(levels.best), -np.inf, 1, unit=step)
    least = programme.variables("least satisfaction", 1, -np.inf, 1, unit=step)
    programme.require("goals", met <= levels.base + levels.slope * values)
    programme.require("least", least <= met)
    programme.minimise(-levels.compensation * least - (1 - levels.compensation) * levels.weights @ met)
    return programme, flow, rules


def _candidates(problem: Problem, programme: Programme, flow: Linear) -> dict[str, Candidates]:
    data, dimensions = problem.data, problem.scope.dimensions
    _, most = implied_limits(programme.arrays(), passes=2 * len(data.names["period"]) + 8)
    gates, tables = Gates(programme, "gate", flow, most), {}
    for name, arcs in problem.network.arc_of.items():
        names = data.keys(AXES[name], np.nonzero(arcs >= 0))
        keys = {key: np.array([dimensions[key].number_of[each] for each in names[key]], np.intp) for key in names}
        tables[name] = gates.candidates(arcs[arcs >= 0], keys, "quantity")
    return tables
