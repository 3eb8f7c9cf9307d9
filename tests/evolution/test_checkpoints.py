"""A run that is broken off ends exactly as an unbroken one does."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from deap import tools

import deap_supply
from deap_supply import InputError, InputWarning
from deap_supply.models import lot_sizing
from tests.models.test_contract import each_method, generated, quick_toolbox

EXAMPLE = "example:lot-sizing/capacitated"


def outcome(result):
    entries = [{name: value for name, value in entry.items() if name != "seconds"} for entry in result.logbook]
    return entries, result.stopped_by, [solution.to_dict() for solution in result.solutions]


@each_method
def test_every_method_goes_on_exactly(model, method, tmp_path):
    problem = generated(model, 2)

    def run(generations, **more):
        toolbox = quick_toolbox(model, problem, method)
        return deap_supply.solve(problem, toolbox=toolbox, generations=generations, population=8, bound=False, **more)

    run(2, seed=3, checkpoint=tmp_path / "run")
    assert outcome(run(5, checkpoint=tmp_path / "run")) == outcome(run(5, seed=3))


@each_method
def test_a_budget_of_evaluations_is_kept_exactly_and_may_be_raised(model, method, tmp_path):
    problem = generated(model, 2)

    def run(evaluations, **more):
        toolbox = quick_toolbox(model, problem, method)
        return deap_supply.solve(
            problem, toolbox=toolbox, population=6, evaluations=evaluations, seed=1, bound=False, **more
        )

    result = run(17, checkpoint=tmp_path / "run")
    assert (result.evaluations, result.stopped_by) == (17, "evaluations")
    assert outcome(run(26, checkpoint=tmp_path / "run")) == outcome(run(26))


def test_other_options_and_operators_are_refused_and_a_new_start_is_told(tmp_path):
    problem = lot_sizing.example()

    def run(select=tools.selTournament, size=3, gene_rate=0.1, start=None):
        toolbox = lot_sizing.toolbox(problem, "paper", gene_rate=gene_rate)
        toolbox.register("select", select, tournsize=size)
        return deap_supply.solve(problem, toolbox=toolbox, generations=1, start=start, checkpoint=tmp_path / "run")

    result = run()
    for change, message in [({"gene_rate": 0.5}, "0.5"), ({"size": 4}, "tournsize=4"), ({"select": max}, "max")]:
        with pytest.raises(InputError, match=f"this checkpoint is of a run with .*{message}"):
            run(**change)
    with pytest.warns(InputWarning, match="this start is not used"):
        run(start=result)


def test_a_users_constraint_a_start_and_the_stall_go_on_too(tmp_path):
    model = deap_supply.models.registry.find("supplier-selection")
    problem = generated(model, 2)
    start = deap_supply.solve(problem, seed=1, generations=0, bound=False)

    def run(**more):
        toolbox = quick_toolbox(model, problem, "paper")
        toolbox.decorate(
            "evaluate", deap_supply.constraint("few", lambda ind: sum(ind) - 1), deap_supply.extra_cost("rent", sum)
        )
        return deap_supply.solve(problem, toolbox=toolbox, seed=1, stall=6, start=start, **more)

    run(generations=2, checkpoint=tmp_path / "run")
    assert outcome(run(checkpoint=tmp_path / "run")) == outcome(run(checkpoint=tmp_path / "run")) == outcome(run())


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_command_that_is_killed_again_and_again(cli):
    command = ["solve", EXAMPLE, "--method", "paper", "--generations", "500", "--no-bound", "--json"]
    # It saves after every generation, so that a kill is likely to fall within a save.
    eager = "from deap_supply.evolution import checkpoint as c; c._SECONDS_APART = c._LEAST_WORK = 0;"
    eager += "from deap_supply.cli import main; main()"
    size = 0
    for _ in range(2):
        with subprocess.Popen([sys.executable, "-c", eager, *command, "--checkpoint", "run"]) as process:
            while not (Path("run").exists() and Path("run").stat().st_size > size + 15_000) and process.poll() is None:
                time.sleep(0.003)
            process.kill()
        assert process.returncode == -9
        size = Path("run").stat().st_size
    resumed = cli(*command, "--checkpoint", "run").json
    unbroken = cli(*command, "--seed", resumed["seed"]).json
    assert (resumed["solutions"], resumed["logbook"]["median"]) == (
        unbroken["solutions"],
        unbroken["logbook"]["median"],
    )


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda content: content[:-9], [], "run: the checkpoint is damaged"),
        (lambda content: content.replace(b'"generation": 1', b'"generation": 7'), [], "run: the checkpoint is damaged"),
        (lambda content: b"my notes", [], "run: this is not a checkpoint"),
        (lambda content: content.replace(b'"format": 1', b'"format": 3'), [], "checkpoints up to format 2, not 3"),
        (bytes, ["--set", "trip_cost=3"], "run: this checkpoint is of a run with other data"),
        (bytes, ["--seed", 2], "the seed 1, not 2"),
        (bytes, ["--method", "paper"], "the method 'tuned', not 'paper'"),
        (bytes, ["--population", 7], "the population"),
    ],
)
def test_a_damaged_or_foreign_checkpoint_is_refused_and_left(cli, spoil, options, message):
    command = ["solve", EXAMPLE, "--generations", 1, "--no-bound", "--checkpoint", "run"]
    cli(*command, "--seed", 1)
    Path("run").write_bytes(content := spoil(Path("run").read_bytes()))
    refused = cli(*command, *options)
    assert (refused.status, Path("run").read_bytes()) == (2, content)
    assert message in refused.err


def test_a_checkpoint_of_format_2_still_opens(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "format-2"
    shutil.copy(stored / "checkpoint", tmp_path)
    problem, options = deap_supply.load(stored / "lot-sizing.json"), {"population": 4, "jobs": 2, "bound": False}
    result = deap_supply.solve(problem, "paper", generations=4, checkpoint=tmp_path / "checkpoint", **options)
    assert (result.seed, len(result.logbook)) == (11, 5)


def test_a_checkpoint_of_format_1_still_opens(tmp_path):
    stored = Path(__file__).parents[1] / "stored" / "format-1"
    shutil.copy(stored / "checkpoint", tmp_path)
    problem = deap_supply.load(stored / "lot-sizing.json")
    result = deap_supply.solve(problem, "paper", population=4, generations=4, checkpoint=tmp_path / "checkpoint")
    assert (result.seed, len(result.logbook)) == (11, 5)
    with pytest.raises(InputError, match="cannot go on from a checkpoint"):
        deap_supply.solve(problem, "milp", checkpoint=tmp_path / "checkpoint")
