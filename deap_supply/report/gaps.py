"""The bound and the gap in plain words."""

from math import ceil, floor, log10

from deap_supply.core.solution import FIXED
from deap_supply.core.wording import headline, label
from deap_supply.solving.result import Result

_LEAST_PERCENT_SHOWN = 1e-3


def bound_facts(result: Result) -> list[tuple[str, str]]:
    notes = [("note", note) for note in result.bound_notes]
    if result.proved_infeasible:
        return [("bound", "none: the MILP proves that no plan is feasible"), *_clash_facts(result), *notes]
    if result.own_objective:
        return [("bound", "none: evaluate was changed")]
    if result.bound is None:
        return [("bound", "none"), *notes]
    first = label(next(iter(result.objectives))) if result.front else ""
    facts = [("bound", headline(result.bound) + f" on {first}" * bool(first))]
    if result.optimal:
        facts.append(("gap", "0%, proved optimal"))
    elif result.gap is not None:
        subject = f"the front's best {first} is " * bool(first)
        facts.append(("gap", subject + (_distance(result, result.gap) if result.gap else "the best possible")))
    if better := result.better:
        value = headline(better.value)
        what = "a slightly better plan" if value == headline(result.best_in_first.value) else f"a better plan, {value}"
        facts.append(("note", f"the work on the bound found {what}: use --method milp, or result.better in Python"))
    return facts + notes


def _distance(result: Result, gap: float) -> str:
    """`gap` is a share of the plan's value. These words speak of the best possible value, which may be smaller."""
    problem, best = result.problem, result.best_in_first
    base, is_minimised = problem.gap_base(best), problem.worse_by(1.0, 0.0) > 0
    is_of_a_part = base != abs(best.value)
    is_cost = is_minimised or is_of_a_part
    side = "above" if is_cost else "below"
    moving = best.value - best.cost_parts.get(FIXED, 0.0) if is_minimised else base if is_cost else -best.value
    if not base or (moving > 0 and gap >= 0.9):  # the best possible may be near 0, of which a share says nothing
        short = problem.worse_by(best.value, result.bound or 0.0)
        return f"at most {_rounded_up(short)} {'above' if is_minimised else 'below'} the best possible"
    percent = max(100 * (gap / (1 - gap) if moving > 0 else gap), _LEAST_PERCENT_SHOWN)
    words = f"at most {_rounded_up(percent)}% {side} the best possible"
    return words + f", in {problem.gap_base_name}" * is_of_a_part


def _rounded_up(size: float) -> str:
    """To two digits, or to a whole number if that has more."""
    scale = 10 ** max(0, 1 - floor(log10(size)))
    return f"{ceil(size * scale - 1e-6) / scale:,.12g}"


def _clash_facts(result: Result) -> list[tuple[str, str]]:
    names = " and ".join(map(repr, result.clash))
    words = f"the rules {names} together" if len(result.clash) > 1 else f"the rule {names}"
    return [("clash", f"no plan keeps {words}")] if names else []
