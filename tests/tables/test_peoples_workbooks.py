"""Each model's workbook in problems/ is as a person would keep it, and has the data of the CSV folder beside it."""

from pathlib import Path

import pytest

import deap_supply
from deap_supply.core import registry
from tests.tables.sheets import quietly, unused

PROBLEMS = Path(__file__).parents[2] / "problems"


def content(problem):
    """Whatever the order of the rows, and whatever the periods are called."""
    tables = {
        name: sorted(str([row.get(column) for column in table.columns]) for row in table.to_rows())
        for name, table in problem.named_tables().items()
    }
    return tables | {name: value for name, value in problem.parameters.to_dict().items() if name != "period_names"}


@pytest.mark.parametrize("model", registry.names())
def test_a_persons_workbook_gives_the_same_problem(model):
    (path,) = (each for each in (PROBLEMS / model.replace("-", "_")).glob("*.xlsx") if each.with_suffix("").is_dir())
    theirs, ours = quietly(path, strict=True), deap_supply.load(path.with_suffix(""))
    assert (theirs.model, content(theirs), unused(theirs)) == (model, content(ours), [])
