"""The audit's evaluation against plain Python, and the ledger against the audit's."""

import random
import warnings

import numpy as np
import pytest

from deap_supply.models import planning
from deap_supply.rules.scope import PlanRows, Rows
from deap_supply.rules.search import ledger as books
from deap_supply.rules.search.checking import check_ledger
from deap_supply.rules.search.compiling import compile_rules, copy_of
from tests.rules.formulas import brute_force, random_rule

TABLES = {
    "production": (
        ["item", "plant", "period"],
        ["quantity", "quantity", "period", "item.processing_time", "plant.wage", "holding_cost"],
    ),
    "plant_shipments": (
        ["item", "plant", "dc", "period"],
        ["quantity", "quantity", "unit_cost", '(dc == "D1")', "periods"],
    ),
}
NAMES = {"item": ["I1", "I2"], "plant": ["P1", "P2"], "dc": ["D1", "D2"], "period": [1, 2, 3]}
WAGES = {"P1": 3.5}


@pytest.fixture(scope="module")
def base():
    return planning.generate(2, 3, 2, 2, 1, 1)


def ruled(base, *rules):
    with warnings.catch_warnings(action="ignore"):
        rows = [rule | ({} if sense else {"objective": "manufacturer"}) for rule, sense, _ in rules]
        return base.replace(rules=rows, plants=[{"plant": name, "wage": wage} for name, wage in WAGES.items()])


def random_rows(base, rng):
    data, rows = base.to_dict(), {}
    for table, source in {"production": "plant_storage", "plant_shipments": "plant_shipping"}.items():
        rows[table] = [row | {"quantity": rng.choice([7, 30, 60, 12.5])} for row in data[source] if rng.random() < 0.5]
        for row in rows[table]:
            row["item.processing_time"] = next(item for item in data["items"] if item["item"] == row["item"])[
                "processing_time"
            ]
            row |= {"plant.wage": WAGES.get(row["plant"], 0), '(dc == "D1")': row.get("dc") == "D1", "periods": 3}
    return rows


def test_random_formulas_mean_what_plain_python_says(base):
    kinds = set()
    for seed in range(25):
        rules, rows = (
            [random_rule(10 * seed + each, TABLES) for each in range(10)],
            random_rows(base, random.Random(seed)),
        )
        unused = [{"item": "I1", "plant": "P1", "period": 1, "quantity": 0}]
        plan = {
            table: [{key: row[key] for key in (*TABLES[table][0], "quantity")} for row in some]
            for table, some in rows.items()
        }
        audited = ruled(base, *rules).check(plan | ({} if plan["production"] else {"production": unused}))
        for rule, sense, sides in rules:
            cost, violations = brute_force(rule, sense, sides, rows, NAMES)
            found = [each.amount for each in audited.violations if each.constraint == rule["rule"]]
            assert found == pytest.approx(violations), rule
            assert audited.cost_parts.get(rule["rule"], 0) == pytest.approx(cost, abs=1e-9), rule
            kinds.add((bool(sense), bool(violations)))
    assert len(kinds) == 4


@pytest.mark.parametrize("seed", range(12))
def test_the_ledger_follows_the_audit_through_moves_that_are_kept_and_undone(base, seed):
    rng, problem = (
        random.Random(seed),
        ruled(base, *(random_rule(1000 + 10 * seed + each, TABLES) for each in range(10))),
    )
    scope, rules, slots = problem.scope, problem.rulebook.rules, dict.fromkeys(TABLES, 9)
    ledger, kept = copy_of(compile_rules(rules, scope, slots)), {}

    def check(rows):
        tables = {}
        for number, (table, (keys, _)) in enumerate(TABLES.items()):
            cells = np.array([row for (at, _), row in rows.items() if at == number]).reshape(-1, len(keys) + 1).T
            tables[table] = Rows(dict(zip(keys, cells.astype(int), strict=False)), {"quantity": cells[-1]})
        check_ledger(ledger, rules, scope, PlanRows(tables))

    for _ in range(40):
        rows = dict(kept)
        for _ in range(rng.randint(1, 5)):
            number, slot = rng.randrange(2), rng.randrange(9)
            row = [
                *(rng.randrange(len(NAMES[key])) for key in list(TABLES.values())[number][0]),
                rng.choice([7, 30, 0.1, 12.3]),
            ]
            ledger.registers[: len(row)] = rows[number, slot] = row
            books.put(ledger, number, slot)
            if rng.random() < 0.3:
                books.drop(ledger, number, slot)
                del rows[number, slot]
        if rng.random() < 0.7:
            check(rows)
        kept, end = (rows, books.commit) if rng.random() < 0.6 else (kept, books.rollback)
        end(ledger)
        check(kept)


def test_the_checking_mode_notices_a_wrong_ledger(base):
    problem = base.with_rule("runs", "count(production) <= 0")
    ledger = compile_rules(problem.rulebook.rules, problem.scope, {"production": 1})
    plan = problem.check({"production": [{"item": "I1", "plant": "P1", "period": 1, "quantity": 5}]}).plan
    with pytest.raises(AssertionError, match=r"violation 0\.0 for 'runs', the audit 1\.0"):
        check_ledger(ledger, problem.rulebook.rules, problem.scope, problem.rule_rows(plan))
