import random
from itertools import count, pairwise

import pytest
from deap import tools

from deap_supply import InputError, constraint
from deap_supply.evolution import Individual, Settings, best_distinct, bounds, evolve, loop, repair, scorer
from deap_supply.evolution import toolbox as toolboxes
from deap_supply.evolution.operators import fronts
from tests.toys import Compromise, Gainer, scored, sphere, sphere_toolbox


@pytest.fixture(autouse=True)
def seed():
    random.seed(1)


def test_it_stops_after_its_generations_and_counts_evaluations():
    toolbox, calls = sphere_toolbox(), count()
    toolbox.register("evaluate", lambda individual: (next(calls), sphere(individual))[1])
    run = evolve(toolbox, Settings(population=20, generations=30))
    assert (run.stopped_by, run.logbook.select("gen")) == ("generations", list(range(31)))
    assert run.evaluations == run.logbook[-1]["evaluations"] == next(calls)
    assert run.hall[0].fitness.values[0] < run.logbook[0]["best"] / 10


def test_it_stops_when_it_stalls():
    run = evolve(sphere_toolbox(), Settings(population=4, stall=3))
    best = run.logbook.select("best")
    assert run.stopped_by == "stall"
    assert len(set(best[-4:])) == 1
    assert best[-5] > best[-4]


@pytest.mark.parametrize(("kind", "target"), [(Individual, 0.05), (Gainer, 300)])
def test_it_stops_at_a_target(kind, target):
    run = evolve(sphere_toolbox(kind), Settings(population=20, target=target))
    *_, before, last = run.logbook.select("best")
    assert run.stopped_by == "target"
    assert min(before, last) <= target <= max(before, last)


def test_an_infeasible_individual_does_not_meet_the_target():
    toolbox = sphere_toolbox()
    toolbox.decorate("evaluate", constraint("never", lambda _: 1.0))
    assert evolve(toolbox, Settings(generations=2, target=1e9)).stopped_by == "generations"


@pytest.mark.parametrize("with_improve", [False, True])
@pytest.mark.parametrize("limit", [0.5, 35, 250])
def test_the_time_limit_is_kept_within_a_generation(monkeypatch, limit, with_improve):
    toolbox, evaluated = sphere_toolbox(), []
    monkeypatch.setattr(scorer, "search_clock", lambda: len(evaluated))  # each evaluation takes a second
    toolbox.register("evaluate", lambda individual: evaluated.append(1) or sphere(individual))
    if with_improve:
        toolbox.register("improve", lambda individual: (individual,))
    run = evolve(toolbox, Settings(population=100, time_limit=limit))
    assert run.stopped_by == "time limit"
    assert limit <= run.seconds <= limit + 2


def test_slow_construction_leaves_time_to_search(monkeypatch):
    toolbox, made = sphere_toolbox(), []
    for module in (scorer, loop, toolboxes):
        monkeypatch.setattr(module, "search_clock", lambda: len(made))  # only construction takes time
    toolbox.register("individual", lambda: made.append(1) or Individual([1.0, 2.0]))
    run = evolve(toolbox, Settings(population=100, time_limit=50, generations=2))
    assert (len(made), run.logbook[0]["evaluations"], run.stopped_by) == (10, 10, "generations")
    assert run.logbook[1]["evaluations"] > 60  # the population fills up with children


@pytest.mark.parametrize("after", [1, 7, 55])
def test_ctrl_c_gives_the_best_of_all_evaluated(after):
    toolbox, values = sphere_toolbox(), []

    def evaluate(individual):
        if len(values) == after:
            raise KeyboardInterrupt
        values.append(sphere(individual))
        return values[-1]

    toolbox.register("evaluate", evaluate)
    run = evolve(toolbox, Settings(population=20))
    assert (run.stopped_by, run.evaluations, run.hall[0].fitness.values) == ("interrupted", after, min(values))


def test_ctrl_c_before_any_answer_is_passed_on():
    def interrupt(_):
        raise KeyboardInterrupt

    toolbox = sphere_toolbox()
    toolbox.register("evaluate", interrupt)
    with pytest.raises(KeyboardInterrupt):
        evolve(toolbox, Settings())


def test_a_start_is_evaluated_anew_and_left_as_it_was():
    start = Individual([0, 0, 0, 0.1])
    start.fitness.values = (-5.0,)
    run = evolve(sphere_toolbox(), Settings(generations=0), [start])
    assert run.hall[0].fitness.values == pytest.approx((0.01,))
    assert start.fitness.values == (-5,)


@pytest.mark.parametrize(("factor", "verify", "kept"), [(0.5, True, True), (2, True, False), (2, False, True)])
def test_improve_is_kept_only_where_evaluate_agrees(factor, verify, kept):
    def scale(individual):
        individual[0] *= factor
        return (individual,)

    toolbox = sphere_toolbox()
    toolbox.register("individual", Individual, [1.0])
    toolbox.register("improve", scale)
    run = evolve(toolbox, Settings(generations=0), verify_improve=verify)
    assert run.logbook[0]["median"] == (factor**2 if kept else 1)


def test_two_objectives_give_a_feasible_front():
    toolbox = sphere_toolbox(Compromise)
    toolbox.register("evaluate", lambda individual: (individual[0] ** 2, (individual[0] - 2) ** 2))
    toolbox.decorate("evaluate", constraint("at least a half", lambda individual: 0.5 - individual[0]))
    toolbox.register("select", fronts.crowded_tournament)
    toolbox.register("survive", fronts.nsga2)
    front = sorted(member.fitness.values for member in evolve(toolbox, Settings(population=22, generations=40)).hall)
    assert all(left[1] > right[1] for left, right in pairwise(front))
    assert 0.25 - 1e-5 <= front[0][0] < 0.3
    assert front[-1][1] < 0.01


def test_bounds_and_repair_mend_every_child():
    toolbox = sphere_toolbox()
    toolbox.register("mutate", tools.mutGaussian, mu=100, sigma=0, indpb=1.0)
    toolbox.decorate("mutate", bounds(0, [1, 2, 500]), repair(lambda child: child.reverse()))
    assert list(toolbox.mutate(Individual([0, -200, 0]))[0]) == [100, 0, 1]
    toolbox.decorate("mate", bounds(-1, 1))
    assert [list(child) for child in toolbox.mate(Individual([5, -5]), Individual([6, -6]))] == [[1, -1]] * 2


def test_copies_survive_only_when_there_is_room():
    individuals = [scored([cost]) for cost in (1, 1, 1, 3, 2)]
    assert [member[0] for member in best_distinct(individuals, 4)] == [1, 2, 3, 1]


def test_a_chosen_limit_replaces_the_default_ones_but_a_target_does_not():
    default = Settings(generations=200)
    assert default.overridden(time_limit=5, population=None) == Settings(time_limit=5)
    assert default.overridden(target=3) == Settings(generations=200, target=3)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"population": 1}, "population: 1 must be at least 2"),
        ({"generations": 2.5}, "generations: 2.5 is not a whole number"),
        ({"time_limit": float("nan")}, "time limit: nan is not a finite number"),
        ({"mutation_rate": 80}, "mutation rate: 80 must be at most 1"),
    ],
)
def test_bad_settings_are_named(setting, message):
    with pytest.raises(InputError, match=message):
        Settings(**setting)
