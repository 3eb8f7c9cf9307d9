import random

import pytest
from deap import tools

import deap_supply
from deap_supply.evolution import Settings
from deap_supply.models import supplier_selection
from deap_supply.models.supplier_selection.genome import Sourcing

PROBLEM = supplier_selection.example("generated-3x3")


def quick(**options):
    toolbox = supplier_selection.toolbox(PROBLEM, "paper", **options)
    toolbox.inner.settings = Settings(population=8, generations=5)
    return toolbox


def test_the_inner_run_depends_only_on_the_selection_and_the_toolboxs_seed():
    random.seed(1)
    state, first = random.getstate(), quick().evaluate(Sourcing([1, 1, 1]))
    assert random.getstate() == state
    random.seed(2)
    assert quick().evaluate(Sourcing([1, 1, 1])) == first != quick(inner_seed=1).evaluate(Sourcing([1, 1, 1]))
    assert PROBLEM.check(quick().decode(Sourcing([1, 1, 1]))).value == pytest.approx(first[0], rel=1e-12)


def test_each_selection_is_searched_once_until_the_inner_level_is_edited():
    toolbox, runs = quick(), []
    toolbox.inner.register("reset", runs.append, "start or end")
    before = [toolbox.evaluate(Sourcing([1, 1, 1])) for _ in range(3)][-1]
    assert len(runs) == 2
    toolbox.inner.register("select", tools.selWorst)
    assert toolbox.evaluate(Sourcing([1, 1, 1])) != before


def test_a_rule_on_the_inner_level_reaches_the_result():
    toolbox = supplier_selection.toolbox(PROBLEM, "paper")
    inner = toolbox.inner
    inner.decorate(
        "evaluate", deap_supply.extra_cost("dock", lambda ind: 5000 * inner.decode(ind).allocations.shipments.sum())
    )
    result = deap_supply.solve(PROBLEM, toolbox=toolbox, seed=1, generations=3)
    assert (result.edits, result.bound) == (("inner.evaluate",), None)
    assert result.best.cost_parts["dock"] == 5000 * len(result.best.plan.allocations)


def test_hopeless_selections_are_thrown_out():
    problem = supplier_selection.generate(3, 6, load=0.6)
    toolbox = supplier_selection.toolbox(problem, "paper")
    random.seed(1)
    assert min(sum(toolbox.mutate(Sourcing([0] * 6))[0]) for _ in range(50)) >= 3


def test_ctrl_c_in_the_inner_level_ends_the_whole_run():
    toolbox, generations = quick(), []

    def observe(_):
        generations.append(1)
        if len(generations) == 9:  # in the second inner run
            raise KeyboardInterrupt

    toolbox.inner.register("observe", observe)
    assert deap_supply.solve(PROBLEM, toolbox=toolbox, seed=1).stopped_by == "interrupted"
    assert len(generations) == 9


def test_the_paper_method_comes_near_the_bound():
    result = deap_supply.solve(PROBLEM, "paper", seed=1)
    assert (result.best.feasible, result.stopped_by) == (True, "stall")
    assert result.gap < 0.02
