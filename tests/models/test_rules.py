"""What every registered model promises when its problem has rules."""

import pickle
import random

from deap import algorithms, tools

import deap_supply
from tests.models.test_contract import (
    NEVER_FEASIBLE,
    each_method,
    each_model,
    example,
    history,
    quick_toolbox,
    short_run,
)

# For each model: a quantity that the best plan of its example has too much of, and a limit for it.
LIMITED = {
    "lot-sizing": ("shipments", 12),
    "supplier-selection": ('count(used_suppliers, supplier == "S1")', 0),
    "distribution": ("max(inbound, quantity)", 27),
    "routing": ("max(routes, distance)", 100),
    "inventory-routing": ("max(batches, shipments)", 60),
    "planning": ('sum(production, quantity * (plant == "P1"))', 1400),
}


def limited(model, limit=None):
    quantity, usual = LIMITED[model.name]
    return example(model).with_rule("the rule", f"{quantity} <= {limit or usual}")


@each_model
def test_the_rule_binds(model):
    plain = short_run(example(model), None, population=8, generations=4)
    assert "the rule" in [violation.constraint for violation in limited(model).check(plain).violations]


@each_method
def test_a_stock_algorithm_obeys_a_rule(model, method):
    # A split that does not see the rule seldom makes routes as short as 100. Without a rule, the longest is 141.
    problem = limited(model, 120 if (model.name, method) == ("routing", "basic") else None)
    toolbox, best = quick_toolbox(model, problem, method), tools.HallOfFame(1)
    random.seed(1)
    size, generations = (20, 12) if method == "tuned" and model.name != "distribution" else (50, 30)
    algorithms.eaMuPlusLambda(toolbox.population(n=size), toolbox, size, size, 0.6, 0.3, generations, None, best, False)
    audited = problem.check(toolbox.decode(best[0]))
    is_broken = "the rule" in [violation.constraint for violation in audited.violations]
    assert is_broken == ("the rule" in dict(getattr(best[0].fitness.values, "violations", ())))
    assert not is_broken or (model.name, method) in NEVER_FEASIBLE


@each_model
def test_a_run_with_a_rule_is_feasible_and_repeats_in_a_copy(model):
    problem = limited(model)
    toolbox = model.toolbox(problem)
    first = short_run(problem, toolbox, population=4, generations=2)
    again = short_run(problem, pickle.loads(pickle.dumps(toolbox)), population=4, generations=2)
    assert first.best.feasible
    assert history(first) == history(again)


@each_model
def test_a_new_objective_gives_a_front(model):
    quantity, limit = LIMITED[model.name]
    problem = example(model).with_rule("mine", quantity, objective="mine")
    result = deap_supply.solve(problem, seed=1, population=12, generations=4, bound=False)
    values = [solution.objectives["mine"] for solution in result.solutions]
    assert min(values) <= limit < max(values)
    assert all(problem.check(solution).objectives == solution.objectives for solution in result.solutions)
