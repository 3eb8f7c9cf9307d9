"""What every registered model promises, for each of its evolutionary methods."""

import copy
import json
import multiprocessing
import pickle
import random
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np
import pytest
from deap import algorithms, base, tools

import deap_supply
from deap_supply.core import registry
from deap_supply.evolution import Settings

MODELS = [registry.find(name) for name in registry.names()]
METHODS = [pytest.param(model, method, id=f"{model.name}-{method}") for model in MODELS for method in model.toolboxes]

# For each model: a quick example, the excess of a rule that its best plan breaks, and quick sizes to generate.
SMALL = {
    "lot-sizing": ("capacitated", lambda plan: plan.shipments - 12, {}),
    "supplier-selection": ("generated-2x3", lambda plan: plan.suppliers.count("S1"), {"items": 2, "suppliers": 4}),
    "distribution": (
        "generated-2x5x10",
        lambda plan: plan.inbound.quantity.max() - 27,
        {"distributors": 5, "consumers": 12},
    ),
    "routing": ("small", lambda plan: max(len(route.stops) for route in plan.routes) - 4, {"stops": 14}),
    "inventory-routing": ("paper", lambda plan: plan.batches.shipments[2] - 60, {"buyers": 6, "products": 2}),
    "planning": (
        "generated-small",
        lambda plan: plan.production.quantity[np.isin(plan.production.plant, "P1")].sum() - 1400,
        {"items": 2, "periods": 3, "plants": 2, "retailers": 2, "customers": 2},
    ),
}
# These rank by a penalty, as published, so only the audit judges their feasibility.
PENALISED = {("distribution", "paper"), ("distribution", "basic"), ("planning", "basic")}
# These end infeasible, as they did in their paper.
NEVER_FEASIBLE = {("planning", "paper"), ("planning", "basic")}

STOCK_ALGORITHMS = {
    "eaSimple": partial(algorithms.eaSimple, cxpb=0.6, mutpb=0.3, ngen=15),
    "eaMuPlusLambda": partial(algorithms.eaMuPlusLambda, mu=21, lambda_=30, cxpb=0.6, mutpb=0.3, ngen=15),
    "eaMuCommaLambda": partial(algorithms.eaMuCommaLambda, mu=21, lambda_=30, cxpb=0.6, mutpb=0.3, ngen=15),
}
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
each_method = pytest.mark.parametrize(("model", "method"), METHODS)


def example(model):
    return deap_supply.load(f"example:{model.name}/{SMALL[model.name][0]}")


def generated(model, seed):
    return model.generate(seed, **SMALL[model.name][2])


def quick_toolbox(model, problem, method):
    toolbox = model.toolbox(problem, method)
    if hasattr(toolbox, "inner"):
        toolbox.inner.settings = Settings(population=10, generations=8)
    if len(problem.objectives) > 1:
        toolbox.settings = replace(toolbox.settings, population=12)
    return toolbox


def short_run(problem, toolbox, **settings):
    return deap_supply.solve(problem, toolbox=toolbox, **{"seed": 1, "generations": 8, "bound": False} | settings)


def own_limit(problem):
    """A run to the method's own limit, but for a front, which takes long to settle."""
    return {"population": 16, "generations": 15} if len(problem.objectives) > 1 else {}


def history(result):
    return result.logbook.select("evaluations", "best", "median"), result.best.plan.to_dict()


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        yield pool


@each_method
def test_the_interface_runs_as_documented(model, method, tmp_path):
    module = import_module(f"deap_supply.models.{model.name.replace('-', '_')}")
    name, excess, _ = SMALL[model.name]
    problem = module.example(name)
    result = deap_supply.solve(problem, method=method, seed=1, **own_limit(problem))
    assert list(result.best.objectives) == list(problem.objectives)
    feasible = (model.name, method) not in NEVER_FEASIBLE
    assert result.best.feasible == feasible
    assert json.loads(json.dumps(result.to_dict()))["gap"] == result.gap
    assert result.gap >= 0 if feasible else result.gap is None
    assert problem.check(result) == result.best
    assert result.best in result.solutions if result.front else result.solutions == [result.best]
    assert isinstance(result.logbook, tools.Logbook)
    titles = [axes.get_title() for axes in result.plot().axes if axes.get_title()]
    assert len(titles) == 1 + bool(result.best.cost_parts) + len(model.plots) + bool(result.front)
    result.save(tmp_path / "plan.xlsx")
    assert problem.check(tmp_path / "plan.xlsx").objectives == result.best.objectives
    assert excess(result.best.plan) > 0 or not feasible

    toolbox = module.toolbox(problem, method=method)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.decorate("evaluate", deap_supply.constraint("the rule", lambda ind: excess(toolbox.decode(ind))))
    result = deap_supply.solve(problem, toolbox=toolbox, seed=1, **own_limit(problem))
    assert result.best.feasible == feasible
    assert (excess(result.best.plan) > 1e-6) == any(broken[0] == "the rule" for broken in result.best.violations)
    assert (result.bound, result.gap) == (None, None)

    random.seed(1)
    best = tools.HallOfFame(1)
    algorithms.eaMuPlusLambda(toolbox.population(n=50), toolbox, 50, 50, 0.6, 0.3, 30, halloffame=best, verbose=False)
    plan = toolbox.decode(best[0])
    assert problem.check(plan).feasible == feasible
    assert excess(plan) <= 1e-6 or not feasible


@each_method
def test_the_toolbox_is_deaps_own_with_every_operator(model, method):
    toolbox = model.toolbox(example(model), method)
    assert type(toolbox) is base.Toolbox
    names = ["individual", "population", "evaluate", "mate", "mutate", "select", "decode", "encode", "clone", "map"]
    assert all(callable(getattr(toolbox, name)) for name in names)
    assert hasattr(toolbox, "improve") == (method == "tuned")


@each_method
@pytest.mark.parametrize("algorithm", STOCK_ALGORITHMS)
def test_stock_algorithms_give_the_same_run_with_a_spawned_pool(model, method, algorithm, pool):
    problem = example(model)

    def run(mapper):
        toolbox, best = quick_toolbox(model, problem, method), tools.HallOfFame(1)
        toolbox.register("map", mapper)
        random.seed(3)
        first = toolbox.population(n=21)
        starts = [toolbox.clone(individual).fitness for individual in first]
        for fitness, values in zip(starts, toolbox.map(toolbox.evaluate, first), strict=True):
            fitness.values = values
        STOCK_ALGORITHMS[algorithm](first, toolbox, halloffame=best, verbose=False)
        audited = problem.check(toolbox.decode(best[0]))
        assert audited.value == pytest.approx(best[0].fitness.values[0], rel=1e-12) or not audited.feasible
        assert best[0].fitness.wvalues >= max(fitness.wvalues for fitness in starts)
        return audited.plan

    assert run(map) == run(pool.map)


@each_method
def test_solve_uses_a_pool_and_still_bounds(model, method, pool):
    problem = example(model)
    toolbox = quick_toolbox(model, problem, method)
    alone = short_run(problem, toolbox)
    toolbox.register("map", pool.map)
    pooled = short_run(problem, toolbox, bound=True)
    assert history(pooled) == history(alone)
    assert pooled.bound is not None


@each_method
def test_evaluate_agrees_with_the_audit_and_plans_encode_back(model, method):
    problem = generated(model, 2)
    toolbox = quick_toolbox(model, problem, method)
    random.seed(1)
    for individual in algorithms.varAnd(toolbox.population(n=30), toolbox, 1.0, 1.0):
        individual.fitness.values = toolbox.evaluate(individual)
        plan = toolbox.decode(individual)
        audited = problem.check(json.loads(json.dumps(plan.to_dict())))
        if (model.name, method) in PENALISED and not audited.feasible:
            assert problem.worse_by(individual.fitness.values[0], audited.value) > 0
        else:
            assert tuple(audited.objectives.values()) == pytest.approx(individual.fitness.values, rel=1e-12)
            tolerated = getattr(individual.fitness.values, "tolerated", 0)
            assert audited.feasible == (individual.fitness.feasible and not tolerated)
        again = problem.check(toolbox.decode(toolbox.encode(plan)))
        assert (again.plan.sizes(), again.cost_parts) == (plan.sizes(), pytest.approx(audited.cost_parts, rel=1e-12))


@each_method
def test_a_seed_fixes_the_run_and_nothing_else_is_touched(model, method):
    problem = generated(model, 2)
    toolbox = quick_toolbox(model, problem, method)
    before = random.getstate(), np.random.get_state()[1].tolist(), dict(vars(toolbox)), problem.to_dict()
    first, again, other = (short_run(problem, toolbox, seed=seed) for seed in (5, 5, 6))
    assert history(first) == history(again) != history(other)
    assert (random.getstate(), np.random.get_state()[1].tolist(), vars(toolbox), problem.to_dict()) == before


@each_method
def test_a_run_without_a_seed_can_be_repeated(model, method):
    problem = example(model)
    limit = {"bound": False} | own_limit(problem)
    first = deap_supply.solve(problem, method, **limit)
    assert history(deap_supply.solve(problem, method, seed=first.seed, **limit)) == history(first)


@each_method
def test_every_operator_can_be_replaced(model, method):
    problem = example(model)
    names = ["individual", "population", "evaluate", "mate", "mutate", "select", "decode", "encode", "clone", "map"]
    start = short_run(problem, quick_toolbox(model, problem, method))
    for name in [*names, "improve", "survive", "observe"]:
        toolbox, calls = quick_toolbox(model, problem, method), []
        stand_ins = {"improve": lambda individual: (individual,), "survive": tools.selBest, "observe": len}
        original = getattr(toolbox, name, stand_ins.get(name))

        def spy(*args, original=original, calls=calls, **keywords):
            calls.append(args)
            return original(*args, **keywords)

        toolbox.register(name, spy)
        result = short_run(problem, toolbox, generations=2, start=start.best)
        assert calls, name
        assert result.edits == (() if name == "map" else (name,))


@each_method
def test_a_warm_start_is_never_lost(model, method):
    problem = generated(model, 3)
    good = deap_supply.solve(problem, seed=1, bound=False, **own_limit(problem))
    for start in (good, good.best, good.best.plan, [good.best.plan.to_dict()]):
        result = short_run(problem, quick_toolbox(model, problem, method), seed=2, generations=1, start=start)
        assert problem.worse_by(result.solutions[0].value, good.best.value) <= 1e-12 * abs(good.best.value)


@each_method
def test_an_individual_of_another_problem_is_no_start(model, method):
    stranger = model.toolbox(generated(model, 1), method).individual()
    del stranger[-1]
    with pytest.raises(deap_supply.InputError, match=f"an individual has {len(stranger)} genes"):
        deap_supply.solve(generated(model, 1), method, start=stranger)


@each_method
def test_an_extra_cost_is_in_the_objective_and_the_parts(model, method):
    problem = example(model)
    toolbox = quick_toolbox(model, problem, method)
    toolbox.decorate("evaluate", deap_supply.extra_cost("rent", lambda individual: 250.0))
    result = short_run(problem, toolbox, bound=True)
    penalty = result.best.cost_parts.get("changed_evaluate", 0) if (model.name, method) in PENALISED else 0
    assert problem.worse_by(result.best.value, problem.check(result.best).value) == pytest.approx(250 + penalty)
    assert result.best.cost_parts["rent"] == 250
    assert result.bound is None


@each_method
def test_a_rule_that_cannot_hold_is_reported(model, method):
    problem = example(model)
    toolbox = quick_toolbox(model, problem, method)
    toolbox.decorate("evaluate", deap_supply.constraint("the impossible", lambda individual: 2.5))
    result = short_run(problem, toolbox)
    assert not result.best.feasible
    assert ("the impossible", "plan", 2.5) in result.best.violations
    assert "no feasible plan found" in str(result)


@each_method
def test_toolboxes_and_results_survive_copying(model, method):
    problem = example(model)
    toolbox = quick_toolbox(model, problem, method)
    result = short_run(problem, toolbox)
    for twin in (copy.deepcopy(toolbox), pickle.loads(pickle.dumps(toolbox))):
        again = short_run(problem, twin)
        assert history(again) == history(result)
        assert again.edits == ()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@each_model
@pytest.mark.parametrize("name", ["x.json", "x.xlsx", "folder"])
def test_problems_and_plans_survive_every_format(model, name, tmp_path):
    problem = generated(model, 4)
    problem.save(tmp_path / name)
    assert deap_supply.load(tmp_path / name) == problem
    assert deap_supply.load(problem.tables) == problem
    result = short_run(problem, None, **own_limit(problem) | {"generations": 1})
    for prefix, saved in (("result-", result), ("plan-", result.best.plan)):
        saved.save(tmp_path / (prefix + name))
        assert problem.check(tmp_path / (prefix + name)) == result.best


@each_model
def test_the_generator_repeats(model):
    assert model.generate(seed=7) == model.generate(seed=7) != model.generate(seed=8)
