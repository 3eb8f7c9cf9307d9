"""A problem's rules in results, pages, studies and toolboxes of the user's own."""

import pytest

import deap_supply
from deap_supply.models import lot_sizing
from tests.solving.test_results import Page


@pytest.fixture(scope="module")
def problem():
    ruled = lot_sizing.example().with_rule("few", "2 <= shipments <= 5").with_rule("paperwork", "15 * shipments")
    return ruled.with_rule("small", "sum(deliveries, quantity) <= 9000", per="vendor")


@pytest.mark.parametrize("name", ["r.json", "r.xlsx", "r"])
def test_a_result_with_rules_loads_and_checks(cli, problem, name):
    problem.save("p.json")
    saved = cli(
        "solve", "p.json", "--method", "paper", "--generations", 5, "--seed", 1, "--no-bound", "--out", name, "--json"
    )
    assert saved.json["format"] == 2
    assert deap_supply.load_result(name).to_dict() == saved.json
    assert cli("check", "p.json", name, "--json").json == saved.json["solutions"][0]


def test_the_page_shows_the_rules_before_the_audit(problem, tmp_path):
    deap_supply.solve(problem, "paper", seed=1, generations=1, bound=False).save(tmp_path / "r.html")
    texts = Page(tmp_path / "r.html").texts
    assert texts.index("small") < texts.index("Audit")


def test_a_study_has_a_column_for_each_rule(problem):
    (run,) = deap_supply.compare(problem, "paper", runs=1, generations=5).runs.to_dict("records")
    shipments = run["paperwork cost"] / 15
    assert run["few slack"] == min(shipments - 2, 5 - shipments)


def test_an_evaluate_of_the_users_own_obeys_the_rules(problem):
    toolbox = lot_sizing.toolbox(problem, "paper")
    toolbox.register("evaluate", lambda individual: (-individual[1],))
    toolbox.decorate("evaluate", *lot_sizing.constraints(problem))
    with pytest.warns(deap_supply.InputWarning, match="'paperwork' counts only if"):
        best = deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=30).best
    assert (best.feasible, best.plan.shipments) == (True, 5)
