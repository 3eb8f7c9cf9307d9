"""Each known trap in DEAP, and that our users do not meet it."""

import copy
import multiprocessing
import pickle
import random
import subprocess
import sys
from array import array
from collections import Counter

import pytest
from deap import algorithms, base, tools
from hypothesis import given
from hypothesis import strategies as st

import deap_supply
from deap_supply import constraint, extra_cost
from deap_supply.evolution import (
    Individual,
    Settings,
    as_permutation,
    evolve,
    fronts,
    genes_of,
    in_turn,
    mutate_polynomial,
    on_linked,
    on_segment,
    roulette,
)
from deap_supply.evolution.seeding import seeded
from deap_supply.models import lot_sizing
from tests.toys import Compromise, Gainer, Tour, first_gene, scored, sphere, sphere_toolbox


@pytest.fixture(autouse=True)
def seed():
    random.seed(1)


@pytest.mark.parametrize("cross", [tools.cxOnePoint, tools.cxTwoPoint])
def test_slice_crossovers_lose_no_genes(cross):
    one, other = cross(Individual([1] * 8), Individual([2] * 8))
    assert [a + b for a, b in zip(one, other, strict=True)] == [3] * 8
    assert set(one) == {1, 2}


def test_kernels_see_and_change_the_genes_themselves():
    individual = Tour([4, 5])
    genes_of(individual)[0] = 9
    assert list(individual) == [9, 5]


def test_hall_of_fame_and_migration_work():
    islands = [[scored([cost]) for cost in costs] for costs in ([1, 2, 3], [4, 5, 6])]
    hall = tools.HallOfFame(2)
    hall.update(islands[0] * 2)
    assert [member[0] for member in hall] == [1, 2]
    tools.migRing(islands, 1, tools.selBest)
    assert [[member[0] for member in island] for island in islands] == [[4, 2, 3], [1, 5, 6]]


def test_a_stock_operator_works_within_each_segment():
    mate = in_turn(on_segment(slice(0, 4), tools.cxOnePoint), on_segment(slice(4, 8), tools.cxOnePoint))
    one, _ = mate(Individual([1] * 10), Individual([2] * 10))
    assert [set(one[:4]), set(one[4:8]), set(one[8:])] == [{1, 2}, {1, 2}, {1}]
    (mutant,) = on_segment(slice(1, 3), tools.mutFlipBit, indpb=1.0)(Individual([0, 0, 1, 1]))
    assert list(mutant) == [0, 1, 0, 1]


def test_a_segment_too_short_to_cut_is_left_alone():
    assert list(on_segment(slice(0, 1), tools.cxTwoPoint)(Individual([1, 1]), Individual([2, 2]))[0]) == [1, 1]


def test_individuals_and_decorators_reach_a_fresh_process_without_warnings():
    toolbox = sphere_toolbox()
    toolbox.decorate("evaluate", constraint("rule", first_gene), extra_cost("rent", first_gene))
    script = (
        "import pickle, sys; evaluate, individual = pickle.load(sys.stdin.buffer);"
        "pickle.dump((evaluate(individual), individual), sys.stdout.buffer)"
    )
    sent = pickle.dumps((toolbox.evaluate, scored([3.0], violation=4.0)))
    root = __file__.rpartition("tests")[0]
    done = subprocess.run([sys.executable, "-W", "error", "-c", script], input=sent, capture_output=True, cwd=root)
    score, individual = pickle.loads(done.stdout)
    assert (score, score.violations, score.extra_costs) == ((28,), (("rule", 3),), (("rent", 3),))
    assert (individual.fitness.values, individual.fitness.violation) == ((3,), 4)


@given(st.lists(st.tuples(st.floats(-1e30, 1e30), st.just(0.0) | st.integers(1, 10**9).map(lambda n: n / 1e5))))
def test_the_feasible_rank_first_and_the_rest_by_violation_even_when_cloned(pairs):
    for kind, sign in ((Individual, 1), (Gainer, -1)):
        individuals = [copy.deepcopy(scored([value], violation, kind)) for value, violation in pairs]
        ranked = tools.selBest(individuals, len(individuals))
        keys = [(member[1], 0 if member[1] else sign * member[0]) for member in ranked]
        assert keys == sorted(keys)
        assert all(member.fitness.values == (member[0],) for member in ranked)


def test_deaps_own_fitness_cannot_drop_a_constraint_silently():
    class Plain(base.Fitness):
        weights = (-1.0,)

    individual = Individual([1.0])
    individual.fitness = Plain()
    with pytest.raises(TypeError, match="would ignore 'rule'"):
        constraint("rule", first_gene)(sphere)(individual)


@pytest.mark.parametrize(
    "select",
    [
        tools.selNSGA2,
        tools.selSPEA2,
        fronts.nsga2,
        lambda individuals, k: tools.selNSGA3(individuals, k, tools.uniform_reference_points(2, 6)),
    ],
)
def test_front_selections_prefer_the_feasible_and_then_the_least_violation(select):
    feasible = [scored([100 + step, 200 - step], kind=Compromise) for step in range(4)]
    tempting = [scored([step, step], 9 - step, Compromise) for step in range(4)]
    chosen = select(tempting + feasible, 5)
    assert sorted(member.fitness.values for member in chosen) == [(3, 3), *(each.fitness.values for each in feasible)]


def test_nsga2_sorts_the_fast_way(monkeypatch):
    monkeypatch.setattr(tools.emo, "sortNondominated", lambda *_: pytest.fail("the quadratic sort was used"))
    individuals = [scored([random.random(), random.random()], kind=Compromise) for _ in range(50)]
    assert len(fronts.nsga2(individuals, 20)) == 20


def test_cloning_does_not_visit_the_genes_and_shares_nothing():
    individual = scored([7.0], 2.0)
    individual.extend([1.0] * 1000)
    calls, toolbox = [], sphere_toolbox()
    sys.setprofile(lambda *event: calls.append(event))
    twin = toolbox.clone(individual)
    sys.setprofile(None)
    assert len(calls) < 30
    twin[0] = 0
    del twin.fitness.values
    assert (individual[0], individual.fitness.values, individual.fitness.violation) == (7, (7,), 2)
    individual.strategy = [1]
    assert copy.deepcopy(individual).strategy == [1]
    assert copy.deepcopy(individual).strategy is not individual.strategy


@pytest.mark.parametrize(("kind", "order"), [(Individual, [0, 1, 2]), (Gainer, [2, 1, 0])])
def test_roulette_prefers_the_better(kind, order):
    individuals = [scored([970_000 + step], kind=kind) for step in range(3)] + [scored([970_001], 5.0, kind)]
    counts = Counter(individuals.index(member) for member in roulette(individuals, 3000))
    assert [index for index, _ in counts.most_common()] == order


def test_roulette_copes_with_ties_and_infinity():
    assert len(roulette([scored([1.0])] * 3, 5)) == 5
    assert {member[0] for member in roulette([scored([1.0]), scored([float("inf")])], 50)} == {1}


def broken_cost(individual):
    return (float("nan"),)


def test_nan_is_refused_by_the_evaluators_name():
    toolbox = sphere_toolbox()
    toolbox.register("evaluate", broken_cost)
    toolbox.decorate("evaluate", constraint("rule", first_gene))
    with pytest.raises(ValueError, match=r"broken_cost: .*NaN"):
        evolve(toolbox, Settings())
    with pytest.raises(ValueError, match=r"evaluate returned .*NaN"):
        algorithms.eaSimple(toolbox.population(n=4), toolbox, 0.5, 0.5, 1, verbose=False)


@pytest.mark.parametrize("decorator", [constraint, extra_cost])
@pytest.mark.parametrize("amount", [float("nan"), None])
def test_a_rule_that_gives_no_number_is_named(decorator, amount):
    with pytest.raises(ValueError, match=f"'my rule' returned {amount}"):
        decorator("my rule", lambda _: amount)(sphere)(Individual([1]))


def test_a_bare_number_from_evaluate_is_explained():
    toolbox = sphere_toolbox()
    toolbox.register("evaluate", first_gene)
    with pytest.raises(ValueError, match=r"first_gene: evaluate must return a tuple of 1, such as \(cost,\)"):
        evolve(toolbox, Settings())


def test_constraints_dropped_with_evaluate_are_still_audited_and_can_be_put_back():
    problem = lot_sizing.example()
    toolbox = lot_sizing.toolbox(problem, "paper")
    toolbox.register("mutate", tools.mutUniformInt, low=1, up=300, indpb=0.2)
    toolbox.register("evaluate", lambda individual: (-sum(individual[2:]),))
    result = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=20)
    assert [violation.constraint for violation in result.best.violations] == ["truck capacity"]
    assert result.best.value == -sum(result.best.plan.quantities.values())
    assert sum(result.best.cost_parts.values()) == pytest.approx(result.best.value)

    toolbox.decorate("evaluate", *lot_sizing.constraints(problem))
    assert deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=20).best.feasible


def test_decorators_find_the_individual_behind_registered_arguments():
    toolbox = sphere_toolbox()
    toolbox.register("evaluate", lambda scale, individual, offset: (scale * individual[0] + offset,), 10, offset=1)
    toolbox.decorate("evaluate", constraint("rule", first_gene))
    toolbox.decorate("evaluate", extra_cost("rent", first_gene))
    score = toolbox.evaluate(Individual([2]))
    assert (score, score.violation) == ((23,), 2)
    assert toolbox.evaluate(Gainer([2])) == (19,)


def test_deaps_own_decorators_get_only_the_individual():
    problem = lot_sizing.example()
    toolbox = lot_sizing.toolbox(problem)
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda individual: toolbox.decode(individual).shipments <= 12, 1e9))
    best = deap_supply.solve(problem, toolbox=toolbox, seed=1).best
    assert (best.feasible, best.plan.shipments) == (True, 12)


def test_linked_segments_are_crossed_with_one_mask():
    mate = on_linked([slice(1, 21), slice(21, 41)], tools.cxUniform, indpb=0.5)
    child, _ = mate(Individual([1] * 41), Individual([2] * 41))
    assert (child[0], child[1:21], set(child[1:21])) == (1, child[21:], {1, 2})


def test_a_toolbox_that_holds_a_pool_is_run_without_copying_it():
    problem = lot_sizing.example()
    toolbox = lot_sizing.toolbox(problem)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        toolbox.register("map", pool.map)
        with pytest.raises(NotImplementedError):
            copy.deepcopy(toolbox)
        assert deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=2, bound=False).best.feasible


def test_operators_state_is_reset_for_each_run():
    seen, toolbox = [], sphere_toolbox()
    toolbox.register("observe", seen.append)
    toolbox.register("reset", seen.clear)
    toolbox.register("mutate", lambda individual: tools.mutGaussian(individual, 0, 1 / len(seen), 1.0))

    def run():
        with seeded(1):
            return evolve(toolbox, Settings(generations=5)).logbook.select("median")

    assert run() == run()
    assert seen == []


@pytest.mark.parametrize("labels", [[7], [30, 10], [5, 40, 12, 99, 3, 64]])
@pytest.mark.parametrize("cross", [tools.cxOrdered, tools.cxPartialyMatched])
def test_permutation_crossovers_take_any_labels(labels, cross):
    children = [as_permutation(cross)(Tour(labels), Tour(labels[::-1]))[0] for _ in range(20)]
    assert all(sorted(child) == sorted(labels) for child in children)
    assert len(labels) < 3 or any(child != array("q", labels) for child in children)


def test_polynomial_mutation_allows_a_gene_with_one_value():
    (mutant,) = mutate_polynomial(Individual([1, 0.5]), eta=5, low=[1, 0], up=1, indpb=1.0)
    assert mutant[0] == 1
    assert 0 <= mutant[1] <= 1
    assert mutant[1] != 0.5


@pytest.mark.parametrize(("size", "k"), [(1, 1), (2, 7), (5, 5), (6, 6), (7, 3), (9, 30)])
def test_the_crowded_tournament_takes_any_size(size, k):
    individuals = [scored([step, step], kind=Compromise) for step in range(size)]
    assert len(fronts.crowded_tournament(individuals, k)) == k


def test_the_best_is_kept_without_elitism():
    toolbox = sphere_toolbox()
    toolbox.register("mutate", tools.mutGaussian, mu=50, sigma=1, indpb=1.0)
    run = evolve(toolbox, Settings(generations=5, mutation_rate=1.0))
    assert sphere(run.hall[0]) == run.hall[0].fitness.values == (run.logbook[0]["best"],)
    assert run.logbook[-1]["median"] > 1000


def test_no_individual_is_in_a_generation_twice():
    toolbox, sizes = sphere_toolbox(), []
    toolbox.register("observe", lambda population: sizes.append(len(set(map(id, population)))))
    evolve(toolbox, Settings(population=7, generations=5, crossover_rate=0, mutation_rate=0))
    assert sizes == [7] * 6


def test_hypervolume_is_a_volume_of_the_feasible():
    points = [scored(values, kind=Compromise) for values in ([1, 3], [2, 2], [3, 3])]
    assert fronts.hypervolume([*points, scored([0, 0], 1.0, Compromise)], corner=[4, 4]) == 3 + 2
    assert fronts.hypervolume([scored([0, 0], 1.0, Compromise)], corner=[4, 4]) == 0
