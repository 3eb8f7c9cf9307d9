import json
import random
from typing import NamedTuple

import matplotlib
import pytest
from hypothesis import settings

import deap_supply
from deap_supply.cli import main
from deap_supply.evolution.kernels import NOTICE
from deap_supply.evolution.seeding import seeded

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Outcome(end.value.code, out, err.replace(NOTICE + "\n", ""))

    return run


@pytest.fixture(scope="session", autouse=True)
def share_out_compiling(request):
    """In a whole run each worker compiles some of the models first; else all would compile all of them."""
    worker = getattr(request.config, "workerinput", None)
    if worker and len(request.session.items) > 500:
        names = ["routing", "lot-sizing", "planning", "supplier-selection", "inventory-routing", "distribution"]
        for name in names[int(worker["workerid"][2:]) :: worker["workercount"]]:
            deap_supply.solve(deap_supply.load(f"example:{name}"), seed=1, generations=1, population=4, bound=False)


@pytest.fixture(autouse=True)
def repeatable(request, monkeypatch):
    """A test draws the same numbers in every run of the suite, and so does a `solve` that it gives no seed."""
    monkeypatch.setattr("secrets.randbelow", random.Random(request.node.nodeid).randrange)
    with seeded(0):
        yield


@pytest.fixture(autouse=True)
def close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
