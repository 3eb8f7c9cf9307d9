import time
from dataclasses import replace

import pytest

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.core import registry
from deap_supply.evolution.kernels import search_clock
from deap_supply.models import lot_sizing
from deap_supply.models.lot_sizing.toolbox import paper

PROBLEM = lot_sizing.example()


def test_load_takes_overrides_and_tells_the_model_from_the_tables():
    tables = {name: table for name, table in PROBLEM.to_dict().items() if name not in ("model", "format")}
    assert deap_supply.load(tables, truck_capacity=45000) == lot_sizing.example("uncapacitated")
    with pytest.raises(InputError, match="do not tell the model"):
        deap_supply.load({"things": [{"a": 1}]})


def test_replace_validates():
    with pytest.raises(InputError, match="unknown parameter 'truck_size'"):
        PROBLEM.replace(truck_size=1)
    with pytest.raises(InputError, match="parameter truck_capacity: 10 is too small"):
        PROBLEM.replace(truck_capacity=10)


def test_a_toolbox_must_fit_the_problem_and_the_method():
    toolbox = lot_sizing.toolbox(PROBLEM)
    with pytest.raises(InputError, match="made for another problem"):
        deap_supply.solve(PROBLEM.replace(trip_cost=1), toolbox=toolbox)
    with pytest.raises(InputError, match="made for 'tuned'"):
        deap_supply.solve(PROBLEM, "paper", toolbox=toolbox)
    with pytest.raises(TypeError, match=r"toolbox=\.\.\."):
        deap_supply.solve(PROBLEM, toolbox)
    with pytest.raises(InputError, match="has no toolbox"):
        lot_sizing.toolbox(PROBLEM, "milp")
    with pytest.raises(InputError, match="did you mean 'gene_rate'"):
        lot_sizing.toolbox(PROBLEM, "paper", generate=0.5)


def test_a_toolbox_built_by_hand_runs_without_a_bound():
    result = deap_supply.solve(PROBLEM, toolbox=paper(PROBLEM), seed=1, generations=3)
    assert (result.method, result.bound, result.best.feasible) == ("custom", None, True)
    assert "changed_evaluate" not in result.best.cost_parts


def test_milp_says_which_settings_it_does_not_use():
    with pytest.warns(InputWarning, match="does not use generations"):
        assert deap_supply.solve(PROBLEM, "milp", generations=5).optimal


def test_milp_out_of_time_keeps_its_start():
    good = deap_supply.solve(PROBLEM, seed=1, bound=False)
    assert deap_supply.solve(PROBLEM, "milp", time_limit=1e-9, start=good).best == good.best


def test_a_result_does_not_overwrite_its_problem(tmp_path):
    PROBLEM.save(tmp_path / "mine.xlsx")
    result = deap_supply.solve(deap_supply.load(tmp_path / "mine.xlsx"), "milp")
    with pytest.raises(InputError, match="this is the input"):
        result.save(tmp_path / "mine.xlsx")


def test_tables_and_notebook_views():
    result = deap_supply.solve(PROBLEM, seed=1)
    assert result.tables["deliveries"].set_index("vendor")["lot_size"].to_dict() == {"V1": 2299, "V2": 1159, "V3": 2717}
    assert result.best.tables["cost_parts"]["cost"].sum() == pytest.approx(970204.822, abs=1e-3)
    assert all(">V3</td>" in shown._repr_html_() for shown in (PROBLEM, result.best.plan, result.best, result))


def test_plots_show_the_results_own_numbers():
    result = deap_supply.solve(PROBLEM, seed=1)
    convergence, costs, cycles = result.plot().axes
    assert list(convergence.lines[1].get_ydata()) == result.logbook.select("best")
    assert sum(bar.get_width() for bar in costs.patches) == pytest.approx(970204.822 - 920250, abs=1e-3)
    assert [bar.get_width() for bar in cycles.patches][:2] == pytest.approx([365 * 730 / 5000, 365 * 2299 / 10000])
    many = deap_supply.solve(lot_sizing.generate(60), "milp").plot("cycles").axes[0]
    assert sum(bar.get_height() for bar in many.patches) == 60
    with pytest.raises(InputError, match="did you mean 'cycles'"):
        result.plot("cycle")


def test_the_search_clock_stands_still_while_numba_works():
    from numba.core.compiler_lock import global_compiler_lock

    def behind():
        return time.perf_counter() - search_clock()

    before = behind()
    with global_compiler_lock, global_compiler_lock:
        time.sleep(0.3)
    assert behind() - before > 0.2


@pytest.mark.parametrize("method", ["tuned", "milp"])
def test_a_bound_that_a_plan_beats_is_no_proof(monkeypatch, method):
    model = registry.find("lot-sizing")
    wrong = replace(model, milp=lambda *arguments: model.milp(*arguments)._replace(bound=2e6))
    monkeypatch.setattr(registry, "_registered", {model.name: wrong})
    with pytest.warns(UserWarning, match="bound, 2,000,000, passes a feasible plan's 970,204"):
        result = deap_supply.solve(deap_supply.load("example:lot-sizing"), method, seed=1)
    assert (result.bound, result.optimal) == (None, False)
