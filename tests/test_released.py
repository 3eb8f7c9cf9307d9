"""Programs that were written against release 0.1 keep working."""

import json
import pickle
import runpy
from importlib import import_module
from pathlib import Path

import pytest

import deap_supply
from deap_supply.core import registry

RELEASED = Path(__file__).with_name("released")
# The public names in each module that a toolbox.py imported, and in each that the docs or the scripts did.
NAMES = json.loads((RELEASED / "names.json").read_text())
METHODS = [(name, method) for name in registry.names() for method in registry.find(name).toolboxes]


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_an_unchanged_copy_of_a_released_toolbox_runs(name, method):
    copy = runpy.run_path(str(RELEASED / f"{name.replace('-', '_')}_toolbox.py"))
    problem = deap_supply.load(f"example:{name}" + "/generated-2x2" * (name == "supplier-selection"))
    result = deap_supply.solve(problem, toolbox=copy[method](problem), seed=1, generations=2, population=8)
    audited = problem.check(result.best.plan)
    assert result.evaluations >= 8
    assert audited.feasible or method != "tuned"
    assert result.best.value == pytest.approx(audited.value) or not audited.feasible


@pytest.mark.parametrize("module", NAMES)
def test_released_names_are_still_there(module):
    assert [name for name in NAMES[module] if not hasattr(import_module(module), name)] == []


def test_a_moved_module_is_the_same_by_both_names():
    from deap_supply.models.lot_sizing.costs import SHIPMENTS

    from deap_supply.models import registry as old

    assert (old, SHIPMENTS) == (registry, 1)
    assert pickle.loads(b"cdeap_supply.result\nResult\n.") is deap_supply.Result
    with pytest.raises(ImportError):
        from deap_supply.models.routing.search import no_such_name  # noqa: F401
