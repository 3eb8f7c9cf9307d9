"""The bound's time, its words, the rules that it leaves out, and rules that clash."""

from dataclasses import replace

import pytest

import deap_supply
from deap_supply.models import distribution, lot_sizing, planning, supplier_selection
from deap_supply.report.gaps import bound_facts

ROOT = "160 * sqrt(sum(outbound, quantity))"


@pytest.fixture(scope="module")
def network():
    return distribution.generate(2, 3, 5)


def searched(problem, **options):
    return deap_supply.solve(problem, "paper", seed=1, generations=2, population=10, **options)


def test_the_bound_gets_its_time(cli):
    command = ["solve", "example:lot-sizing", "--method", "paper", "--generations", 1, "--json", "--bound-time"]
    assert cli(*command, 0).json["bound"] is None
    assert cli(*command, 30).json["bound"] == pytest.approx(970204, abs=1)
    assert "bound time: " in cli(*command, -1).err


def test_milp_refuses_a_curved_rule_by_name(network):
    with pytest.raises(deap_supply.InputError, match="cannot take the rule 'stock': it takes sqrt of"):
        deap_supply.solve(network.with_rule("stock", ROOT, per="distributor"), "milp")


@pytest.mark.parametrize("formula", [ROOT, f"{ROOT} <= 1e5"])
def test_the_bound_leaves_out_what_can_only_add_cost_and_says_so(network, formula, tmp_path):
    linear = network.with_rule("tax", "sum(outbound, 2 * quantity)")
    result = searched(linear.with_rule("stock", formula, per="distributor"))
    assert result.bound == pytest.approx(deap_supply.solve(linear, "milp").best.value)
    assert "the bound leaves out the rule 'stock'" in repr(result)
    result.save(tmp_path / "r.xlsx")
    assert deap_supply.load_result(tmp_path / "r.xlsx", result.problem).bound_notes == result.bound_notes


def test_there_is_no_bound_without_a_curved_cost_that_may_be_negative(network):
    result = searched(network.with_rule("rebate", f"-{ROOT}", per="distributor"))
    assert result.bound is None
    assert "no bound with the rule 'rebate'" in result.bound_notes[0]


@pytest.mark.parametrize("method", ["milp", "paper"])
def test_the_fewest_rules_that_clash_are_named(network, method):
    rules = {
        "some": "count(outbound) >= 2",
        "few depots": "count(open_distributors) <= 2",
        "light": "max(outbound, quantity) <= 1000",
        "three lanes in": 'any(inbound, distributor == "D1") + any(inbound, distributor == "D2") >= 2',
        "the third": 'sum(outbound, quantity * (distributor == "D3")) >= 1',
        "busy": "min(inbound, quantity) >= 1",
    }
    problem = network.replace(rules=[{"rule": name, "formula": formula} for name, formula in rules.items()])
    result = deap_supply.solve(problem, "milp") if method == "milp" else searched(problem, bound_time=60)
    assert (result.proved_infeasible, result.clash) == (True, ("few depots", "three lanes in", "the third"))
    assert (
        "clash",
        "no plan keeps the rules 'few depots' and 'three lanes in' and 'the third' together",
    ) in bound_facts(result)


def test_a_front_has_a_bound_on_its_first_objective(network):
    result = searched(network.with_rule("lanes", "count(outbound)", objective="lanes"))
    least, cheapest = deap_supply.solve(network, "milp").best.value, min(each.value for each in result.solutions)
    assert (result.bound, result.gap) == pytest.approx((least, 1 - least / cheapest))
    assert not result.optimal


def test_the_words_never_understate_the_distance(network):
    def words(problem, share):
        result = deap_supply.solve(problem, "milp")
        bound = result.best.value - problem.worse_by(share * problem.gap_base(result.best), 0.0)
        return dict(bound_facts(replace(result, bound=bound)))["gap"]

    assert words(network, 0.02) == "at most 2.1% above the best possible"  # 100 is 2.04% above 98
    assert words(network, 0.5) == "at most 100% above the best possible"
    assert "%" not in words(network, 1.0)
    assert words(planning.generate(), 0.02) == "at most 2% below the best possible"
    assert words(supplier_selection.generate(), 0.2) == "at most 25% above the best possible, in the cost"
    assert words(lot_sizing.example(), 0.2).endswith("above the best possible, in the cost that decisions can move")


def test_a_studys_gaps_are_to_the_bound_where_it_holds(tmp_path):
    def own(problem):
        toolbox = lot_sizing.toolbox(problem, "paper")
        toolbox.register("evaluate", lambda individual: (1e6 + individual[1],))
        return toolbox

    problem, options = lot_sizing.example(), {"runs": 2, "evaluations": 100}
    least, runs = (
        deap_supply.solve(problem, "milp").bound,
        deap_supply.compare(problem, "paper", out=tmp_path, **options).runs,
    )
    assert runs["bound"].tolist() == pytest.approx([least] * 2)
    assert runs["gap"].min() == pytest.approx((runs["value"].min() - least) / (runs["value"].min() - 920250))
    assert deap_supply.compare(problem, "paper", out=tmp_path, bound_time=0, **options).runs.equals(runs)
    for study in (
        deap_supply.compare(problem, "paper", bound_time=0, **options),
        deap_supply.compare(problem, ["paper", own], **options),
    ):
        assert (study.runs["bound"].isna().all(), study.runs["gap"].min()) == (True, 0)
