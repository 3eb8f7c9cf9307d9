"""Compiled costs of a genome [Q, m, q₁ … qₙ], or [Q, m] when the vendors are synchronized.

Genes are stored as reals and read as the nearest whole number that the model allows, so that any stock operator, for
reals or for integers, gives a plan.
"""

from typing import Any

import numpy as np

from deap_supply.evolution.kernels import kernel
from deap_supply.evolution.kernels.whole_numbers import whole
from deap_supply.models.lot_sizing.coefficients import NUDGE, Coefficients
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST

BATCH_SIZE, SHIPMENTS, FIRST_QUANTITY = 0, 1, 2


@kernel
def read_decisions(data: Coefficients, genes: Floats, quantities: Floats) -> tuple[float, float]:
    """The batch size and the shipments; the delivery quantities are written to `quantities`."""
    if len(genes) != FIRST_QUANTITY + (0 if data.synchronized else len(quantities)):
        raise ValueError("the individual has the wrong number of genes for this problem")
    batch_size, shipments = whole(genes[BATCH_SIZE], LARGEST), whole(genes[SHIPMENTS], data.max_shipments)
    for vendor in range(len(quantities)):
        if data.synchronized:
            quantities[vendor] = data.per_product[vendor] * batch_size / shipments
        else:
            quantities[vendor] = whole(genes[FIRST_QUANTITY + vendor], LARGEST)
    return batch_size, shipments


@kernel
def trips_for(data: Coefficients, units: float) -> float:
    """A year's trips when each collects `units` parts."""
    exact = data.total_demand / units
    return max(1.0, float(np.floor(exact * NUDGE + 0.5))) if data.round_trips else exact


@kernel
def least_units(data: Coefficients, trips: float) -> float:
    """The fewest parts on a trip with which the rounded trips are at most `trips`."""
    return float(np.floor(data.total_demand * NUDGE / (trips + 0.5))) + 1.0


@kernel
def load_of(weight: Floats, quantities: Floats) -> float:
    load = 0.0
    for vendor in range(len(quantities)):
        load += weight[vendor] * quantities[vendor]
    return load


@kernel
def delivery_cost(data: Coefficients, shipments: float, quantities: Floats) -> float:
    """All the cost that depends on the delivery quantities."""
    cost = units = 0.0
    for vendor, quantity in enumerate(quantities):
        per_unit = data.per_delivered[vendor] + data.per_lot[vendor] * shipments
        cost += data.setup[vendor] / (shipments * quantity) + per_unit * quantity
        units += quantity
    return cost + data.trip_cost * trips_for(data, units)


@kernel
def genome_cost(packed: tuple[Any, ...], genes: Floats) -> float:
    """The total cost."""
    data = Coefficients(*packed)
    quantities = np.empty(len(data.weight))
    batch_size, shipments = read_decisions(data, genes, quantities)
    batch_cost = data.batch_setup / batch_size + data.batch_holding * batch_size
    return data.constant + (batch_cost + delivery_cost(data, shipments, quantities))


@kernel
def genome_overload(packed: tuple[Any, ...], genes: Floats) -> float:
    data = Coefficients(*packed)
    quantities = np.empty(len(data.weight))
    read_decisions(data, genes, quantities)
    return load_of(data.weight, quantities) - data.capacity
