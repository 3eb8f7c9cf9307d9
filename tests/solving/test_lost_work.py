"""A run's answer outlives a full disk, a long log and an odd terminal."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import deap_supply
from deap_supply import InputError, InputWarning, Result
from deap_supply.evolution import Settings, evolve, logbook
from deap_supply.evolution.seeding import seeded
from deap_supply.models import lot_sizing
from deap_supply.study import store
from tests.toys import Compromise, sphere_toolbox

EXAMPLE = "example:lot-sizing/capacitated"


@pytest.fixture
def own_temporary_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path_factory.mktemp("spare")))


def test_an_output_that_fails_skips_no_other(cli, monkeypatch, own_temporary_folder):
    save = Result.save
    monkeypatch.setattr(Result, "save", lambda self, path: save(self, "gone/a.xlsx" if path.stem == "a" else path))
    done = cli("solve", EXAMPLE, "--generations", 1, "--no-bound", "--out", "a.xlsx", "--out", "b.json", "--json")
    spare = re.search(r"kept as (.*)", done.err)[1]
    assert done.status == 2
    assert deap_supply.load_result(spare).to_dict() == deap_supply.load_result("b.json").to_dict() == done.json


def test_a_checkpoint_that_cannot_be_written_goes_elsewhere(tmp_path, own_temporary_folder):
    (folder := tmp_path / "disk").mkdir()
    problem = lot_sizing.example()
    toolbox = lot_sizing.toolbox(problem, "paper")
    toolbox.register("observe", lambda _: shutil.rmtree(folder, ignore_errors=True))

    def run(generations, **more):
        return deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=generations, bound=False, **more)

    with pytest.warns(InputWarning, match="cannot be written.*the run goes on") as told:
        assert run(3, checkpoint=folder / "run").stopped_by == "generations"
    (warning,) = told
    spare = str(warning.message).rpartition("saved as ")[2]
    assert run(5, checkpoint=spare).logbook.select("median") == run(5).logbook.select("median")


def test_a_study_goes_on_when_its_disk_is_full(tmp_path, monkeypatch):
    def keep(*_):
        raise InputError("No space left on device")

    monkeypatch.setattr(store.Store, "keep", keep)
    monkeypatch.setattr("deap_supply.study.comparing.save_all", keep)
    with pytest.warns(InputWarning, match="No space.*the study goes on"):
        study = deap_supply.compare(EXAMPLE, "paper", runs=2, generations=1, out=tmp_path / "study")
    assert len(study.runs) == 2


@pytest.mark.parametrize("is_front", [False, True])
def test_a_long_log_is_thinned_and_keeps_its_ends_and_steps(monkeypatch, is_front):
    toolbox = sphere_toolbox(Compromise) if is_front else sphere_toolbox()
    if is_front:
        toolbox.register("evaluate", lambda individual: (individual[0] ** 2, (individual[0] - 2) ** 2))

    def rows(most):
        monkeypatch.setattr(logbook, "MOST_ROWS", most)
        with seeded(1):
            log = evolve(toolbox, Settings(population=4, generations=700)).logbook
        return {row["gen"]: (row["best"], row["median"], row.get("hypervolume")) for row in log}

    whole, thin = rows(10_000), rows(200)
    assert len(thin) <= 200 < len(whole)
    assert {0, 700} <= thin.keys()
    assert thin.items() <= whole.items()
    steps = sorted((whole[gen][0] - whole[gen - 1][0], gen) for gen in range(1, 701))
    assert {gen for step, gen in steps[:40] if step} <= thin.keys()


def test_a_first_use_draws_nothing_imports_nothing_on_the_clock_and_prints_in_cp1251(tmp_path):
    script = """
import random, sys
import numpy as np
import deap_supply
random.seed(3), np.random.seed(3)
before = random.getstate(), np.random.get_state()[2]
problem = deap_supply.load("example:lot-sizing")
toolbox = deap_supply.models.lot_sizing.toolbox(problem)
make = toolbox.individual
toolbox.register("individual", lambda: "numpy.ma" in sys.modules and make())
toolbox.decorate("evaluate", deap_supply.extra_cost("Ærø, Тверь", len))
print(deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=1))
print(deap_supply.compare(problem, "tuned", 1, generations=1))
assert before == (random.getstate(), np.random.get_state()[2])
"""
    command = [sys.executable, "-c", "import sys; sys.stdout.reconfigure(encoding='cp1251', errors='strict')" + script]
    done = subprocess.run(command, capture_output=True, cwd=Path(__file__).parents[2])
    assert done.returncode == 0, done.stderr.decode()
    assert r"\xc6r\xf8, Тверь" in done.stdout.decode("cp1251")
    assert "1 instance x 1 contender" in done.stdout.decode("cp1251")


@pytest.mark.parametrize("operator", ["mutate", "improve"])
def test_genes_that_become_nan_are_refused(operator):
    def spoil(individual):
        individual[2] = float("nan")
        return (individual,)

    problem = lot_sizing.example()
    toolbox = lot_sizing.toolbox(problem)
    toolbox.register(operator, spoil)
    with pytest.raises(ValueError, match=f"gene 2 of an individual is NaN after .*{operator}"):
        deap_supply.solve(problem, toolbox=toolbox, seed=1, generations=2)
