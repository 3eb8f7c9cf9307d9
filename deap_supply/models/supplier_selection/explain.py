"""Why a problem can have no plan, where that can be seen before any search."""

from collections.abc import Iterable, Iterator

import numpy as np

from deap_supply.errors import listed
from deap_supply.evolution.kernels import Records
from deap_supply.exact import Programme
from deap_supply.models.supplier_selection.market import SLACK, Market
from deap_supply.models.supplier_selection.tables import Tables


def plain_obstacles(problem: Tables, market: Market) -> Iterator[str]:
    usable = market.offers[market.usable[market.offers["supplier"]]]
    # Each later check assumes that the earlier ones passed.
    yield from (
        list(_items_short(problem, market, usable))
        or list(_minimums_too_large(problem, usable))
        or _capacity_short(problem, usable)
    )


def _items_short(problem: Tables, market: Market, usable: Records) -> Iterator[str]:
    items = problem.items
    for item in map(int, np.flatnonzero(np.bincount(usable["item"], 1 / usable["load"], len(items)) < 1 - SLACK)):
        place, offers = items.place(item, "demand"), market.offers[market.starts[item] : market.starts[item + 1]]
        if not len(offers):
            yield f"{place}: no supplier offers {items.item[item]!r}, of which {items.demand[item]:,.10g} are needed"
            continue
        able = offers[market.usable[offers["supplier"]]]
        rate, makers = problem.offers.production_rate[able["row"]].sum(), _listed(problem.suppliers, able["supplier"])
        supply = f"its suppliers ({makers}) can make at most {rate:,.10g}" if len(able) else "no supplier can be used"
        ruled_out = [
            _why_unusable(problem, market, supplier) for supplier in offers["supplier"] if not market.usable[supplier]
        ]
        yield "; ".join([f"{place}: {items.demand[item]:,.10g} are needed, but {supply}", *ruled_out])


def _why_unusable(problem: Tables, market: Market, supplier: int) -> str:
    offers, name = market.offers, problem.suppliers[supplier]
    own = offers[offers["supplier"] == supplier]
    worst = own[own["least"].argmax()]
    if worst["least"] <= 1 + SLACK:
        return f"{name}'s minimum orders alone take {own['least'] @ own['load']:.1%} of its capacity"
    least, demand = problem.offers.min_order[worst["row"]], problem.items.demand[worst["item"]]
    item = problem.items.item[worst["item"]]
    return f"{name}'s minimum order of {least:,.10g} for {item} is above the demand, {demand:,.10g}"


def _minimums_too_large(problem: Tables, usable: Records) -> Iterator[str]:
    """A supplier without whom some item falls short must be used, and then all its minimum orders hold."""
    items = problem.items
    others = np.bincount(usable["item"], 1 / usable["load"])[usable["item"]] - 1 / usable["load"]
    forced = usable[np.isin(usable["supplier"], usable["supplier"][others < 1 - SLACK])]
    least = np.bincount(forced["item"], forced["least"], len(items))
    for item in map(int, np.flatnonzero(least > 1 + SLACK)):
        names = _listed(problem.suppliers, forced["supplier"][(forced["item"] == item) & (forced["least"] > 0)])
        yield (
            f"{items.place(item, 'demand')}: no plan can do without {names}, whose minimum orders come to "
            f"{least[item] * items.demand[item]:,.10g}, but the demand is {items.demand[item]:,.10g}"
        )


def _capacity_short(problem: Tables, usable: Records) -> Iterator[str]:
    """Find the least possible top load by a linear programme, whose prices then name the bottleneck."""
    in_proportion = 1 / np.bincount(usable["item"], 1 / usable["load"])  # the load if split by production rates
    if np.bincount(usable["supplier"], in_proportion[usable["item"]]).max() <= 1 + SLACK:
        return
    programme = Programme()
    share = programme.variables("share", len(usable), unit=np.minimum(1.0, 1 / usable["load"]))
    top_load = programme.variables("top load", 1)
    programme.require("demand", share.sum_by(usable["item"], len(problem.items)) == 1)
    programme.require("load", (usable["load"] * share).sum_by(usable["supplier"], len(problem.suppliers)) <= top_load)
    programme.minimise(top_load)
    answer = programme.solve()
    if answer.is_optimal and answer.value > 1 + 1e-7:
        short, busy = np.flatnonzero(answer.duals("demand") > SLACK), np.flatnonzero(answer.duals("load") < -SLACK)
        yield (
            f"{problem.items.place(int(short[0]), 'demand')}: too little capacity; however it is split, the demand for "
            f"{_listed(problem.items.item, short)} takes {100 * answer.value:,.6g}% of the capacity of "
            f"{_listed(problem.suppliers, busy)}"
        )


def _listed(names: tuple[str, ...], numbers: Iterable[int]) -> str:
    return listed([names[number] for number in sorted(numbers)])
