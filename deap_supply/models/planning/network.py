"""The model as flows through time: a node for each item, site and period, and node 0, where goods come from.

The arcs are the decisions, in the order of the plan's tables, and then one arc for each node that carries its balance
over: a stock into the next period, or a backorder out of it. After the last period they meet node 0.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from deap_supply.exact import Answer, Linear, Programme
from deap_supply.models.planning.data import ACCOUNT, AXES, Data
from deap_supply.tables import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Numbers: TypeAlias = NDArray[np.int64]
Terms: TypeAlias = tuple[Any, Numbers, Any]  # rows, arcs and coefficients that broadcast together


class Network(NamedTuple):
    """`arc_of` numbers each table's decisions and `row_of` each kind of limit, with -1 where there is none.

    goals: times the flows, the goals' values.
    uses, limits: what the arcs share. `uses @ flows ≤ limits` are the lanes' capacities and the due dates.
    unmet: for each item and account, the arc of the last period's backorder, which has no capacity.
    unit: a typical quantity.
    item: each arc's item.
    """

    tail: Numbers
    head: Numbers
    capacity: Floats
    demand: Floats
    decisions: int
    arc_of: dict[str, Numbers]
    unmet: Numbers
    goals: csr_array
    uses: csr_array
    limits: Floats
    row_of: dict[str, Numbers]
    unit: float
    item: Numbers


def network_of(data: Data) -> Network:
    ordered = np.broadcast_to(data.demand.any(axis=-1, keepdims=True), data.demand.shape)
    sites = [np.ones(data.shape(("item", site, "period")), bool) for site in ("plant", "dc", "retailer")]
    plant, dc, retailer, account = nodes = _numbered([*sites, ordered], first=1)
    lanes = [np.broadcast_to(~np.isnan(lane), (len(plant), *lane.shape)) for lane in (data.plant_lane, data.dc_lane)]
    made, shipped, sent, delivered, *carried = arcs = _numbered([sites[0], *lanes, ordered, *sites, ordered])
    size = sum(int((numbers >= 0).sum()) for numbers in arcs)

    def next_of(node: Numbers) -> Numbers:
        return np.concatenate([node[..., 1:], np.zeros_like(node[..., :1])], axis=-1)

    last = np.arange(plant.shape[-1]) == plant.shape[-1] - 1
    ends = [
        (0, plant, np.inf),
        (plant[:, :, None], dc[:, None], np.where(data.plant_lane > 0, np.inf, 0.0)),
        (dc[:, :, None], retailer[:, None], np.where(data.dc_lane > 0, np.inf, 0.0)),
        (retailer[:, data.retailer_of], account, np.inf),
        (plant, next_of(plant), data.plant_room),
        (dc, next_of(dc), data.dc_room),
        (retailer, next_of(retailer), data.retailer_room),
        (next_of(account), account, np.where(last, 0.0, np.inf)),
    ]
    tail, head, capacity = (
        np.concatenate([_kept(*pair) for pair in zip(arcs, each, strict=True)]) for each in zip(*ends, strict=True)
    )

    timed = lanes[0] & np.isfinite(data.due)
    plant_lane, dc_lane, due = rows = _numbered([np.isfinite(data.plant_lane), np.isfinite(data.dc_lane), timed])
    limits = np.concatenate(
        [_kept(*pair) for pair in zip(rows, (data.plant_lane, data.dc_lane, data.due), strict=True)]
    )
    uses = [
        (plant_lane, shipped, 1.0),
        (dc_lane, sent, 1.0),
        (due, made[:, :, None], data.processing_time[:, None, None, None]),
        (due, shipped, data.shipping_time),
    ]
    return Network(
        tail=tail,
        head=head,
        capacity=capacity,
        demand=np.r_[np.zeros(1 + sum(node.size for node in nodes[:3])), _kept(account, data.demand)],
        decisions=int(carried[0].min()),
        arc_of=dict(zip(AXES, (made, shipped, sent, delivered), strict=True)),
        unmet=carried[-1][..., -1],
        goals=_matrix(_goal_terms(data, arcs), len(data.goals), size),
        uses=_matrix(uses, len(limits), size),
        limits=limits,
        row_of={"plant_lanes": plant_lane, "dc_lanes": dc_lane, "plant_shipping": due},
        unit=float(data.demand[data.demand > 0].mean()) if data.demand.any() else 1.0,
        item=np.concatenate([np.nonzero(numbers >= 0)[0] for numbers in arcs]),
    )


def flow_programme(network: Network, capacity: Floats | None = None) -> tuple[Programme, Linear]:
    """All feasible plans, without a cost yet. The flows are the first variables."""
    programme, capacity = Programme(), network.capacity if capacity is None else capacity
    flow = programme.variables("flow", len(capacity), high=capacity, unit=network.unit)
    programme.require("limits", network.uses @ flow <= network.limits)
    balances = flow.kept_at_nodes(network.tail, network.head, len(network.demand))
    programme.require("balance", balances == network.demand[1:])
    return programme, flow


def least_unmet(network: Network) -> Answer:
    """The flows that leave the least demand unmet. Where that is none, they are a plan that is merely feasible."""
    is_unmet = np.isin(np.arange(len(network.capacity)), network.unmet)
    programme, flow = flow_programme(network, np.where(is_unmet, np.inf, network.capacity))
    programme.minimise(flow[is_unmet])
    return programme.solve(interior=True)


def feasible_flows(network: Network) -> Floats:
    """A plan that is merely feasible, or no flow at all if the solver fails."""
    flows = least_unmet(network).values
    return np.zeros(len(network.capacity)) if flows is None else flows


def _goal_terms(data: Data, arcs: list[Numbers]) -> list[Terms]:
    made, shipped, sent, _, plant_stock, dc_stock, _, backorder = arcs
    dcs, price = 1 + np.arange(len(data.names["dc"]))[:, None], data.transfer_price[:, None, None]
    retailers = (1 + len(dcs) + data.retailer_of).reshape(len(data.names[ACCOUNT]), 1)
    return [
        (0, made, -data.production_cost[:, None, None]),
        (0, shipped, price),
        (0, plant_stock, -data.plant_holding),
        (dcs, shipped, -price - data.freight),
        (dcs[:, None], sent, data.dc_price),
        (dcs, dc_stock, -data.dc_holding),
        (retailers, backorder, 1.0),
    ]


def _numbered(masks: Iterable[NDArray[np.bool_]], first: int = 0) -> list[Numbers]:
    """Number the true entries of one mask after another; the rest get -1."""
    numbers = []
    for mask in masks:
        numbers.append(np.where(mask, first + mask.cumsum().reshape(mask.shape) - 1, -1))
        first += int(mask.sum())
    return numbers


def _kept(numbers: Numbers, values: Any) -> NDArray[Any]:
    return np.asarray(np.broadcast_to(values, numbers.shape)[numbers >= 0])


def _matrix(terms: Iterable[Terms], height: int, width: int) -> csr_array:
    from scipy.sparse import csr_array

    spread = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
    rows, arcs, values = map(np.concatenate, zip(*spread, strict=True))
    kept = (rows >= 0) & (arcs >= 0) & (values != 0)
    return csr_array((values[kept], (rows[kept], arcs[kept])), shape=(height, width))
