"""Searching the backbone: which sites are open, and which inbound lanes feed the distributors.

A change is made by making some arcs dear and others free of their charge, and pivoting until the flows suit it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deap_supply.evolution.kernels import Records, kernel, lean_kernel
from deap_supply.evolution.kernels.network_simplex import descend, refresh_potential
from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.feeds import change_feeds, random_feed, waive_feed
from deap_supply.models.distribution.search.judge import Judge, conclude, price_change
from deap_supply.models.distribution.search.sites import APPRAISAL, MOST_FLIPS, Scouting, appraise, choose_flips
from deap_supply.models.distribution.search.work import Work
from deap_supply.tables import Floats

_ATTEMPTS = 6  # for each move; most end at their estimate


class Effort(NamedTuple):
    moves: int
    for_manufacturers: float  # the share of the changes that open and close those
    for_sites: float  # the share for sites of either kind; the rest is for inbound lanes
    supply: float  # the capacity that the open manufacturers need
    room: float  # likewise the distributors
    throughput: float  # of a typical distributor
    shut: float  # a cost for each unit that empties an arc, if anything can
    doubt: float  # a change that is estimated to cost more than this is not tried
    charged: int  # the arcs before this one are judged at their true cost, and the others at their slopes


@lean_kernel
def price_backbone(network: Network, arcs: Records, shut: float, patience: float) -> None:
    """Arcs in use have paid their charge. An idle inbound lane spreads its own over `patience` units."""
    for index in range(network.into[network.first_consumer]):
        arc = arcs[index]
        arc["cost"] = arc["slope"]
        if arc["flow"] == 0.0 and arc["fixed"] > 0.0:
            is_lane = network.first_in <= arc["head"] < network.first_out
            arc["cost"] = arc["slope"] + min(shut, arc["fixed"] / patience) if is_lane else shut


@lean_kernel
def _open_arcs(network: Network, arcs: Records, shut: float, candidates: NDArray[np.int64]) -> int:
    """Write the arcs that are in use or lie between sites that are not shut, and return how many they are."""
    count, to_way_out = 0, network.first_out - network.first_in
    for site in range(1, network.first_consumer):
        own = arcs[network.into[site]]
        if network.first_in <= site < network.first_out or (own["cost"] >= shut and own["flow"] == 0.0):
            continue
        candidates[count], count = network.into[site], count + 1
        for position in range(network.out_of[site], network.out_of[site + 1]):
            lane = arcs[network.by_tail[position]]
            is_open = own["cost"] < shut
            if lane["head"] < network.first_out:
                is_open &= arcs[network.into[lane["head"] + to_way_out]]["cost"] < shut
            candidates[count] = network.by_tail[position]
            count += is_open or lane["flow"] > 0.0
    return count


@lean_kernel
def _changed_arcs(arcs: Records, tree: Records, flows: Floats, candidates: NDArray[np.int64], count: int) -> int:
    """Keep, of the candidates and the arcs of an earlier tree, those whose flows are no longer `flows`."""
    changed = 0
    for position in range(count + len(tree) - 1):
        index = candidates[position] if position < count else tree[position - count + 1]["arc"]
        is_new = index < len(flows) and arcs[index]["flow"] != flows[index]
        for earlier in range(changed if is_new and position >= count else 0):
            is_new &= candidates[earlier] != index
        if is_new:
            candidates[changed], changed = index, changed + 1
    return changed


@lean_kernel
def _end_trial(work: Work, tree: Records, changed: NDArray[np.int64], is_kept: bool) -> None:
    """Make the present flows and basis the ones to return to, or return to those."""
    arcs, nodes, flows = work
    for index in changed:
        flows[index] = arcs[index]["flow"] = arcs[index]["flow"] if is_kept else flows[index]
    for number in range(1, len(nodes)):
        tree[number] = nodes[number] if is_kept else tree[number]
        nodes[number] = tree[number]


@kernel
def best_flows(network: Network, work: Work, shut: float) -> None:
    """Pivot to the best flows on the present backbone, by the prices of the work's arcs, and update the potentials."""
    arcs, nodes, flows = work
    candidates = np.empty(len(arcs), np.int64)
    price_backbone(network, arcs, shut, network.noise)
    descend(arcs, nodes, candidates[: _open_arcs(network, arcs, shut, candidates)], 1e-11 * shut, network.noise)
    for index in range(len(flows)):
        flows[index] = arcs[index]["flow"]
    for node in range(len(nodes)):
        refresh_potential(arcs, nodes, node)


@kernel
def search_backbone(network: Network, work: Work, effort: Effort, judge: Judge | None) -> float:
    """Pivot to the best flows, then try changes and keep those that lower the cost. Return what the changes saved.

    The pivots go by the prices of the work's arcs. A change is judged by the network's, and by the rules in the
    judge's ledger, which must have the work's flows.
    """
    arcs, nodes, flows = work
    shut = effort.shut
    candidates, tree = np.empty(len(arcs) + len(nodes), np.int64), np.empty(len(nodes), nodes.dtype)
    for number in range(len(nodes)):
        tree[number] = nodes[number]
    scouting = Scouting(np.empty(len(nodes), APPRAISAL), np.empty(4093, np.bool_), np.empty((2, MOST_FLIPS), np.int64))
    saved, moves = 0.0, -1
    for _ in range(1 + _ATTEMPTS * effort.moves):
        price_backbone(network, arcs, shut, effort.throughput * 0.3 * np.random.random() ** 2 + network.noise)
        if moves >= 0 and not _change(network, arcs, scouting, effort):
            continue
        count = _open_arcs(network, arcs, shut, candidates)
        descend(arcs, nodes, candidates[:count], 1e-11 * shut, network.noise)
        changed, rise = candidates[: _changed_arcs(arcs, tree, flows, candidates, count)], 0.0
        for index in changed:
            arc, flow = network.arcs[index], arcs[index]["flow"]
            rise += (flow - flows[index]) * (arc["unit"] if index < effort.charged else arc["slope"])
            rise += arc["fixed"] * (int(flow > 0.0) - int(flows[index] > 0.0)) if index < effort.charged else 0.0
        if judge is not None:
            rise += price_change(judge, arcs, changed)
        is_kept = moves < 0 or rise < -1e-9 * shut
        if judge is not None:
            conclude(judge.ledger, is_kept)
        _end_trial(work, tree, changed, is_kept)
        if is_kept:
            saved -= rise if moves >= 0 else 0.0
            price_backbone(network, arcs, shut, effort.throughput * 0.3 + network.noise)
            appraise(network, arcs, nodes, shut, scouting)
        moves += 1
        if moves == effort.moves:
            break
    return saved


@lean_kernel
def _change(network: Network, arcs: Records, scouting: Scouting, effort: Effort) -> bool:
    """Price the arcs for a change. Return whether it is worth trying."""
    kind = np.random.random()
    if kind >= effort.for_sites:
        return change_feeds(network, arcs, effort.shut) and (
            np.random.random() < 0.7 or change_feeds(network, arcs, effort.shut)
        )
    level = network.first_out, network.first_consumer, effort.room
    if kind < effort.for_manufacturers:
        level = 1, network.first_in, effort.supply
    closed, count, estimate = choose_flips(network, arcs, scouting, level, effort.shut)
    if not count or estimate > effort.doubt:
        return False
    maker = 0
    for slot in range(count):
        own = arcs[network.into[scouting.flips[0, slot]]]
        own["cost"] = effort.shut if slot < closed else own["slope"]
        if own["tail"] and slot < closed:
            maker = arcs[random_feed(network, arcs, own["tail"])]["tail"] if np.random.random() < 0.6 else 0
        elif own["tail"]:
            waive_feed(network, arcs, own["tail"], maker, effort.shut)
    return True
