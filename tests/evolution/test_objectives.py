"""A further objective on any toolbox gives a front."""

import pickle
import random
from functools import partial

import pytest
from deap import algorithms

import deap_supply
from deap_supply import InputError, add_objective
from deap_supply.core import registry


def rows_in(toolbox, individual):
    return sum(map(len, toolbox.decode(individual).named_tables().values()))


def batch_of(toolbox, individual):
    return toolbox.decode(individual).batch_size


def with_batches(problem, maximise=False):
    toolbox = registry.find("lot-sizing").toolbox(problem, "paper")
    add_objective(toolbox, "Batch size", partial(batch_of, toolbox), maximise)
    return toolbox


@pytest.fixture(scope="module")
def problem():
    return deap_supply.load("example:lot-sizing/uncapacitated")


@pytest.mark.parametrize("name", registry.names())
def test_every_model_takes_a_further_objective(name):
    problem = deap_supply.load(f"example:{name}")
    toolbox = registry.find(name).toolbox(problem)
    add_objective(toolbox, "rows", partial(rows_in, toolbox))
    result = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=1, population=4)
    assert list(result.objectives) == [*problem.objectives, "rows"]
    for solution in result.front.solutions:
        assert solution.objectives["rows"] == sum(map(len, solution.plan.named_tables().values()))
        assert solution.value == pytest.approx(problem.check(solution).value)
    assert len(toolbox.encode(result.best.plan).fitness.weights) == len(result.objectives)


@pytest.mark.parametrize("maximise", [False, True])
def test_the_front_trades_the_objectives_in_the_direction_asked(problem, maximise):
    result = deap_supply.solve(problem, toolbox=with_batches(problem, maximise), seed=1, generations=8)
    costs, batches = result.front.points.T.tolist()
    assert len(costs) > 2
    assert costs == sorted(costs)
    assert batches == sorted(batches, reverse=not maximise)
    assert result.within(batch_size=batches[1]).best.value == costs[1]


def test_stock_algorithms_and_other_processes_get_the_longer_fitness(problem):
    random.seed(1)
    toolbox = pickle.loads(pickle.dumps(with_batches(problem)))
    population, _ = algorithms.eaMuPlusLambda(toolbox.population(n=8), toolbox, 8, 8, 0.5, 0.5, 2, verbose=False)
    twin = pickle.loads(pickle.dumps(population[0]))
    assert twin.fitness.weights == (-1, -1)
    assert twin.fitness.values[1] == toolbox.decode(twin).batch_size


def test_a_checkpoint_and_a_plain_start_get_it_too(problem, tmp_path):
    start = registry.find("lot-sizing").toolbox(problem, "paper").individual()
    run = partial(deap_supply.solve, problem, toolbox=with_batches(problem), seed=1, start=start, population=10)
    run(generations=2, checkpoint=tmp_path / "run")
    resumed = run(generations=4, checkpoint=tmp_path / "run")
    assert resumed.front.points.tolist() == run(generations=4).front.points.tolist()


@pytest.mark.parametrize("name", ["front.json", "front.xlsx", "front"])
def test_a_saved_front_keeps_the_objective(problem, tmp_path, name):
    result = deap_supply.solve(problem, toolbox=with_batches(problem, True), seed=1, generations=3, population=10)
    result.save(tmp_path / name)
    loaded = deap_supply.load_result(tmp_path / name)
    assert loaded.to_dict()["format"] == 2
    assert loaded.objectives == {"total_cost": "min", "Batch size": "max"}
    assert loaded.front.points == pytest.approx(result.front.points)
    assert [each.plan for each in loaded.solutions] == [each.plan for each in result.solutions]


def test_a_name_is_used_once(problem):
    for name in ("total_cost", "Batch size"):
        with pytest.raises(InputError, match="already has the objective"):
            add_objective(with_batches(problem), name, len)


def test_a_study_ranks_the_fronts_and_sets_apart_a_run_with_other_objectives(problem, tmp_path):
    with pytest.warns(deap_supply.InputWarning, match="its objectives are total_cost, and those of other runs"):
        study = deap_supply.compare(problem, ["paper", with_batches], runs=1, generations=3, corner=[2e6, 1e4])
    front = deap_supply.solve(problem, toolbox=with_batches(problem), seed=1, generations=3).front
    study.save(tmp_path / "study.json")
    for each in (study, deap_supply.load_study(tmp_path / "study.json")):
        assert each.runs["value"][1] == pytest.approx(front.measures([2e6, 1e4]).hypervolume)
        assert each.runs["value"][1] > 0
        assert each.runs["error"].notna().tolist() == [True, False]
