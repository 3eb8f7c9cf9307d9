"""Costing and checking a plan in plain NumPy, term by term as the equations have it."""

from collections.abc import Iterator

import numpy as np

from deap_supply.core.solution import DAYS_A_YEAR, Solution, Violation, breaks, count_violations
from deap_supply.models.supplier_selection.plan import Plan
from deap_supply.models.supplier_selection.tables import Tables
from deap_supply.tables import Floats

DEMAND, CAPACITY, MIN_ORDER = "shares sum to 1", "supplier capacity", "minimum order"


@np.errstate(divide="ignore", invalid="ignore")
def audit(problem: Tables, plan: Plan) -> Solution:
    """With vᵢⱼ = hBⱼ + hᵢⱼ Dⱼ/Pᵢⱼ and Rᵢⱼ = A + S + b, and sums over the suppliers with Xᵢⱼ > 0:

    aⱼ = Dⱼ Σ nᵢⱼ Rᵢⱼ      cⱼ = Σ Xᵢⱼ² vᵢⱼ / (2 nᵢⱼ)      Qⱼ = √(aⱼ / cⱼ)
    total_benefit = Σ [ Dⱼ Vⱼ − aⱼ/Qⱼ − cⱼ Qⱼ − Dⱼ Σ Xᵢⱼ (Zᵢⱼ + tᵢⱼ) ]

    A share that is negative or not on offer is a violation, and is left out of the costs.
    """
    items, offers, rows = problem.items, problem.offers, plan.allocations
    item = items.rows_of(offers.item)
    offer = np.array([problem.offer_row.get(pair, -1) for pair in rows.key_rows()], int)
    costed = (offer >= 0) & (rows.share > 0)
    share, shipments = np.zeros(len(offers)), np.ones(len(offers))
    share[offer[costed]], shipments[offer[costed]] = rows.share[costed], np.maximum(1, rows.shipments[costed])
    units = items.demand[item] * share

    def by_item(values: Floats) -> Floats:
        return np.bincount(item, np.where(share > 0, values, 0.0), len(items)).astype(float)

    fixed = {"orders": offers.order_cost, "setups": offers.setup_cost, "shipments": offers.shipment_cost}
    held = {
        "buyer_stock": items.holding_cost[item],
        "supplier_stock": offers.holding_cost * items.demand[item] / offers.production_rate,
    }
    falling = {name: items.demand * by_item(shipments * cost) for name, cost in fixed.items()}
    rising = {name: by_item(share**2 * cost / (2 * shipments)) for name, cost in held.items()}
    quantity = np.nan_to_num(np.sqrt(sum(falling.values()) / sum(rising.values())), posinf=0.0)
    parts = {"production": float(units @ offers.unit_cost), "transport": float(units @ offers.transport_cost)}
    parts |= {name: float(np.where(quantity > 0, a / quantity, 0.0).sum()) for name, a in falling.items()}
    parts |= {name: float(c @ quantity) for name, c in rising.items()}

    number_of = offers.names_in("supplier")
    supplier = np.array([number_of[name] for name in offers.supplier])
    load = np.bincount(supplier, units / offers.production_rate).astype(float)
    selected = np.bincount(supplier, share) > 0
    violations = [
        *_row_violations(problem, plan),
        *_supply_violations(problem, by_item(share), load, np.where(selected[supplier], offers.min_order - units, 0.0)),
    ]
    revenue = float(items.demand @ items.price)
    details = {
        "allocations": {"units_a_year": (items.demand[items.rows_of(rows.item)] * rows.share).tolist()},
        "orders": {
            "item": list(items.item),
            "order_quantity": quantity.tolist(),
            "cycle_days": (DAYS_A_YEAR * quantity / items.demand).tolist(),
        },
        "loads": {
            "supplier": [name for name, used in zip(number_of, selected, strict=True) if used],
            "capacity_used_percent": (100 * load[selected]).tolist(),
        },
    }
    figures = {"revenue": revenue, "suppliers_used": float(selected.sum())}
    return Solution(plan, {"total_benefit": revenue - sum(parts.values())}, tuple(violations), parts, figures, details)


def _row_violations(problem: Tables, plan: Plan) -> Iterator[Violation]:
    rows, most = plan.allocations, problem.parameters.max_shipments
    for supplier, item, share, shipments in zip(*rows.to_columns().values(), strict=True):
        where = f"{supplier}, {item}"
        if breaks(-share, 0):
            yield Violation("share at least 0", where, -share)
        if share > 0:
            if (supplier, item) not in problem.offer_row:
                yield Violation("not offered", where, share)
            yield from count_violations(f"{where}: shipments", shipments)
            if breaks(shipments - most, 1):
                yield Violation("max shipments", where, shipments - most)


def _supply_violations(problem: Tables, total_share: Floats, load: Floats, units_short: Floats) -> Iterator[Violation]:
    """A share within Pᵢⱼ/Dⱼ needs no check of its own: it follows from the supplier's load."""
    offers = problem.offers
    for item, total in zip(problem.items.item, total_share.tolist(), strict=True):
        if breaks(abs(total - 1), 1):
            yield Violation(DEMAND, item, abs(total - 1))
    for supplier, used in zip(problem.suppliers, load.tolist(), strict=True):
        if breaks(used - 1, 1):
            yield Violation(CAPACITY, supplier, used - 1)
    for row in np.flatnonzero(units_short > 0):
        if breaks(units_short[row], offers.min_order[row]):
            yield Violation(MIN_ORDER, f"{offers.supplier[row]}, {offers.item[row]}", float(units_short[row]))
