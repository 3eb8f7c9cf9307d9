"""The checking mode: holding a ledger's running values against the audit's evaluation of the same plan."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from deap_supply.rules.evaluation import Evaluation
from deap_supply.rules.scope import PlanRows, Scope
from deap_supply.rules.search.layout import Ledger
from deap_supply.rules.search.ledger import price
from deap_supply.rules.tree import Rule

_checks: ContextVar[list[int] | None] = ContextVar("checks", default=None)


@contextmanager
def checking() -> Iterator[list[int]]:
    """Within it, the searches compare their ledgers with the audit. The list gets an entry for each comparison."""
    token = _checks.set(made := list[int]())
    try:
        yield made
    finally:
        _checks.reset(token)


def is_checking() -> bool:
    return _checks.get() is not None


def check_ledger(ledger: Ledger, rules: Sequence[Rule], scope: Scope, plan: PlanRows) -> None:
    """Raise an AssertionError if a rule's running cost or violation is not the audit's."""
    price(ledger)
    for rule, record in zip(rules, ledger.rules, strict=True):
        audited = Evaluation(rule, scope, plan)
        # The ledger's tolerance is smaller than the audit's.
        limits = np.nan_to_num(np.abs(audited.limit), posinf=0.0)
        slack = 1e-6 * (np.maximum(limits, 1.0).sum() + np.abs(audited.value[np.isfinite(audited.value)]).sum())
        for name, expected in (("cost", audited.cost), ("violation", audited.violation.sum())):
            if not abs(record[name] - expected) <= slack:
                raise AssertionError(
                    f"the search has the {name} {record[name]} for {rule.name!r}, the audit {expected}"
                )
    if (made := _checks.get()) is not None:
        made.append(len(rules))
