"""The moves of the local search under rules: the batch size, the shipments, a quantity, or two that trade weight."""

from typing import Any

import numpy as np

from deap_supply.evolution.kernels import Records, inner_kernel, kernel
from deap_supply.evolution.kernels.whole_numbers import whole
from deap_supply.models.lot_sizing.coefficients import Coefficients
from deap_supply.models.lot_sizing.search.costs import (
    BATCH_SIZE,
    FIRST_QUANTITY,
    SHIPMENTS,
    genome_cost,
    read_decisions,
    trips_for,
)
from deap_supply.rules.search.layout import FIRST_NUMBER, Ledger
from deap_supply.rules.search.ledger import commit, put, reprice
from deap_supply.rules.search.walks import allowance, is_taken, start_walk
from deap_supply.tables import Floats
from deap_supply.tables.columns import LARGEST


@kernel
def walk(
    packed: tuple[Any, ...], genes: Floats, ledger: Ledger, state: Records, sizes: Floats, moves: int, seed: int
) -> float:
    """Try moves on whole genes, and return the cost that decisions can move."""
    data = Coefficients(*packed)
    quantities, count = np.empty(len(data.weight)), len(data.weight)
    _put_all(data, genes, quantities, ledger)
    start_walk(ledger, state, seed)
    units = quantities.sum()
    for _ in range(moves // count + 1 if data.synchronized and moves else moves):
        if data.synchronized or np.random.random() * (3 * count + 3) < 1.0:
            _step_number(data, genes, quantities, ledger, state, sizes)
        else:
            units = _step_vendors(data, genes, units, ledger, state, sizes)
    return genome_cost(packed, genes) - data.fixed


@kernel
def _put_all(data: Coefficients, genes: Floats, quantities: Floats, ledger: Ledger) -> None:
    registers = ledger.registers
    registers[FIRST_NUMBER + BATCH_SIZE], registers[FIRST_NUMBER + SHIPMENTS] = read_decisions(data, genes, quantities)
    for vendor, quantity in enumerate(quantities):
        _put(ledger, vendor, quantity)
    reprice(ledger)


@inner_kernel
def _put(ledger: Ledger, vendor: int, quantity: float) -> None:
    ledger.registers[0], ledger.registers[1] = vendor, quantity
    put(ledger, 0, vendor)


@kernel
def _step_number(
    data: Coefficients, genes: Floats, quantities: Floats, ledger: Ledger, state: Records, sizes: Floats
) -> None:
    """Any row's term may read the batch size or the shipments, so all are put again."""
    gene, most = (SHIPMENTS, data.max_shipments) if np.random.random() < 0.3 else (BATCH_SIZE, LARGEST)
    old, before = genes[gene], genome_cost(data[:], genes)
    genes[gene] = min(_stepped(old), most)
    _put_all(data, genes, quantities, ledger)
    if not is_taken(ledger, state, sizes, genome_cost(data[:], genes) - before, allowance(state)):
        genes[gene] = ledger.registers[FIRST_NUMBER + gene] = old
        commit(ledger)


@inner_kernel
def _step_vendors(
    data: Coefficients, genes: Floats, units: float, ledger: Ledger, state: Records, sizes: Floats
) -> float:
    """Returns the parts on a trip afterwards."""
    one, other = (int(np.random.random() * len(data.weight)), int(np.random.random() * len(data.weight)))
    old, old_other = genes[FIRST_QUANTITY + one], genes[FIRST_QUANTITY + other]
    new, new_other = _stepped(old), old_other
    if other != one and np.random.random() < 0.4:
        room = (old - new) * (data.weight[one] / data.weight[other] if np.random.random() < 0.6 else 1.0)
        new_other = whole(old_other + room + np.random.random() - 0.5, LARGEST)
        _put(ledger, other, new_other)
    _put(ledger, one, new)
    after = float(units + new - old + new_other - old_other)
    change = _change(data, genes[SHIPMENTS], one, old, new)
    change += _change(data, genes[SHIPMENTS], other, old_other, new_other)
    change += data.trip_cost * (trips_for(data, after) - trips_for(data, units))
    if not is_taken(ledger, state, sizes, change, allowance(state)):
        return units
    genes[FIRST_QUANTITY + other] = new_other
    genes[FIRST_QUANTITY + one] = new
    return after


@inner_kernel
def _change(data: Coefficients, shipments: float, vendor: int, old: float, new: float) -> float:
    per_unit = data.per_delivered[vendor] + data.per_lot[vendor] * shipments
    return float((new - old) * (per_unit - data.setup[vendor] / (shipments * old * new)))


@inner_kernel
def _stepped(gene: float) -> float:
    """A step of any size from one unit to a doubling, each order of magnitude as likely as the next."""
    size = np.floor((gene + 1.0) ** (np.random.random() ** 1.5))
    return whole(gene + size if np.random.random() < 0.5 else gene - size, LARGEST)
