"""Formulas as people write them, and as they should not."""

import random
import warnings

import pytest

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.models import distribution, lot_sizing, planning

PLAN = {
    "inbound": [{"manufacturer": "Works", "distributor": "East", "quantity": 50}],
    "outbound": [
        {"distributor": "East", "consumer": "Ash", "quantity": 20},
        {"distributor": "East", "consumer": "7", "quantity": 30},
    ],
}


def network(formula, per="", objective="", **parameters):
    tables = {
        "parameters": parameters,
        "manufacturers": [{"manufacturer": "Works"}],
        "distributors": [{"distributor": "East", "capacity": 80}, {"distributor": "West"}],
        "consumers": [{"consumer": "Ash", "demand": 20, "zone": "north", "yield": 2}, {"consumer": "7", "demand": 30}],
        "inbound": [{"unit_cost": 1}],
        "outbound": [{"distributor": "East", "unit_cost": 2, "co2": 0.5}, {"distributor": "West", "unit_cost": 3}],
        "rules": [{"rule": "mine", "formula": formula, "per": per, "objective": objective}],
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is not used")
        return distribution.Problem(**tables)


@pytest.mark.parametrize(
    ("formula", "per", "cost"),
    [
        ("sum(outbound, quantity * co2)", "", 25),
        ("SUM(Outbound, Quantity × CO2)", "", 25),
        ("count(inbound) * (2 * 3 ^ 2 - -2 ^ 2 + 2 ** 3 ^ 2)", "", 18 + 4 + 512),
        ("sum(outbound, ceil(quantity / 10 + 1e-7) + floor(quantity / 10 - 1e-7))", "", 10),
        ("sum(outbound, consumer.yield * quantity)", "", 40),
        ("sum(outbound, quantity * (consumer.zone == “north”))", "", 20),
        ('sum(outbound, quantity * (consumer.zone == ""))', "", 30),
        ("sum(outbound, quantity * (consumer == 7))", "", 30),
        ("sum(outbound, outbound.unit_cost * max(0, quantity - 25, 1))", "", 12),
        ("count(outbound, 10 < quantity <= 20)", "", 1),
        ("min(outbound, quantity) + max(outbound, -quantity) + 5", "distributor", 10),
        ("consumer.demand * any(outbound, quantity > 25)", "consumer", 30),
        ("count(open_distributors) + sum(open_distributors, capacity)", "", 81),
        ("outbound.unit_cost * (1 - any(outbound))", "Distributor, consumer", 6),
    ],
)
def test_what_a_formula_means(formula, per, cost):
    audited = network(formula, per).check(PLAN)
    assert audited.cost_parts["mine"] == cost
    assert audited.value == sum(audited.cost_parts.values()) == 150 + cost


@pytest.mark.parametrize(
    ("formula", "per", "violations"),
    [
        ("sum(outbound, quantity) <= distributor.capacity - 40", "distributor", [("East", 10)]),
        ("sum(outbound, quantity) >= 1", "distributor", [("West", 1)]),
        ("22 <= sum(outbound, quantity) <= 27", "consumer", [("Ash", 2), ("7", 3)]),
        ("sum(outbound, quantity) == 49.99996", "", []),
        ("sum(outbound, quantity) == 50.5", "", [("plan", 0.5)]),
        ("sum(outbound, 1 / (quantity - 20))", "", [("no value for outbound East, Ash", 1)]),
        ("1 / sum(outbound, quantity) <= 5", "distributor", [("no value for West", 1)]),
        ("max(0, sqrt(sum(inbound, quantity) - 60))", "", [("no value for plan", 1)]),
    ],
)
def test_a_violation_names_the_rule_and_the_group(formula, per, violations):
    assert network(formula, per).check(PLAN).violations == tuple(("mine", *each) for each in violations)


@pytest.mark.parametrize(
    ("formula", "per", "marked", "message"),
    [
        ("sum(outbound, quantty)", "", "quantty", "did you mean 'quantity'"),
        ("sum(outbond, quantity)", "", "outbond", "did you mean 'outbound'"),
        ("max(outbond, quantity)", "", "outbond", "did you mean 'outbound'"),
        ("summ(outbound, quantity)", "", "summ", "did you mean 'sum'"),
        ("sum(outbound, consumer.demnd)", "", "demnd", "did you mean 'demand'"),
        ("sum(outbound, demand)", "", "demand", "did you mean consumer.demand"),
        ("quantity <= 5", "", "quantity", "known only in an aggregate"),
        ("count(outbound) <= consumer.demand", "", "consumer", "in a rule that is per consumer"),
        ("count(inbound) <= 1", "consumer", "inbound", "inbound has no such key"),
        ("sum(outbound, count(inbound))", "", "count(inbound)", "inside another"),
        ('count(outbound, distributor == "east")', "", '"east"', "did you mean 'East'"),
        ("sum(outbound, consumer.zone)", "", "consumer.zone", "this is text"),
        ('count(outbound, quantity == "a")', "", "quantity", "compared with a text"),
        ("sum(outbound)", "", "sum(outbound)", "write sum(TABLE, value)"),
        ("count(outbound) = 1", "", "=", "write =="),
        ("count(outbound) <= 12,000", "", ",", "write numbers as 12000"),
        ("2 count(outbound)", "", "count", "an operator or a comma is missing"),
        ("(count(outbound)", "", "(", "not closed"),
        ("count(outbound) +", "", "+", "something must follow"),
        ("count(outbound) * / 2", "", "/", "cannot stand here"),
        ("__import__('os').getcwd()", "", "__import__('os').getcwd()", "this is not a number"),
        ("[1 for x in y]", "", "[", "no meaning"),
        ("1e999", "", "1e999", "too large"),
    ],
)
def test_an_error_names_the_rule_and_points_at_the_place(formula, per, marked, message):
    with pytest.raises(InputError) as error:
        network(formula, per)
    said, shown, marks = str(error.value).splitlines()
    assert "table rules, row 1 (mine), column formula" in said
    assert message in said
    assert shown[marks.index("^") : len(marks)] == marked


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("1+" * 1000 + "1", "limit is 2,000"),
        ("1+" * 900 + "1", "100 deep"),
        ("(" * 900 + "1" + ")" * 900, "100 deep"),
        ("-" * 1900 + "1", "100 deep"),
        ("min(" + "1," * 900 + "1)", "limit is 100"),
    ],
    ids=range(5),
)
def test_the_limits_of_a_formula(formula, message):
    with pytest.raises(InputError, match=message):
        network(formula)


def test_the_limit_on_groups(monkeypatch):
    monkeypatch.setattr("deap_supply.rules.reading.MOST_GROUPS", 3)
    with pytest.raises(InputError, match=r"column per: .* 4 groups; the limit is 3"):
        network("count(outbound) <= 1", "distributor, consumer")


@pytest.mark.parametrize(
    ("formula", "objective", "message"),
    [
        ("count(outbound) < 2", "", "a cost of 1 or 0"),
        ("count(outbound) <= 2 and count(inbound) <= 2", "", "a cost of 1 or 0"),
        ("2 + 2", "", "does not depend on the plan"),
        ('count(outbound, consumer.zone == "North")', "", "no row of consumers.zone has the text 'North'"),
        ("count(outbound)", "total costs", "is a new objective"),
    ],
)
def test_what_looks_like_a_slip_gets_a_warning(formula, objective, message):
    with pytest.warns(InputWarning, match=message):
        network(formula, objective=objective)


def test_per_and_objective_are_checked():
    with pytest.raises(InputError, match="column per: unknown key 'customer'; did you mean 'consumer'"):
        network("count(outbound) <= 1", "customer")
    with pytest.raises(InputError, match="column objective: this rule is a constraint"):
        network("count(outbound) <= 1", objective="co2")
    for objective, message in (("", "must name the goal"), ("manufactuer", "did you mean"), ("dc:D9", "unknown goal")):
        with pytest.raises(InputError, match=message):
            planning.example().with_rule("set-ups", "400 * count(production)", objective=objective)


def test_the_fuzzed_parser_gives_a_rule_or_an_input_error():
    words = "sum count any max min ceil sqrt ( ( ) ) , , . + - * / ** ^ <= >= == != < > and or not"
    words += (
        ' deliveries quantity vendor weight batch_size parameters 1 0 2.5 1e308 "V1" \' \\ \0 lambda if None : = é ²'
    )
    rng, problem, read = random.Random(1), lot_sizing.example(), 0
    good = [
        "sum ( deliveries , quantity * vendor . weight ) <= 2.5",
        "count ( deliveries , not quantity > 1 ) ^ batch_size",
    ]
    plan = deap_supply.solve(problem, seed=1, generations=0, bound=False).best.plan
    for _ in range(1200):
        tokens = rng.choice(good).split() if rng.random() < 0.8 else rng.choices(words.split(), k=6)
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(tokens))
            tokens[at : at + rng.randint(0, 1)] = rng.choices(words.split(), k=rng.randint(0, 2))
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            try:
                ruled = problem.with_rule("fuzzed", rng.choice(["", " "]).join(tokens) or " ")
            except InputError as error:
                assert "table rules, row 1" in str(error)
            else:
                read += 1
                assert ruled.check(plan).value == ruled.check(plan).value  # not NaN
    assert read > 20
