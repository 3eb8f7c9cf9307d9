"""Three changed models, written out for HiGHS or OR-Tools as a user of those would. Each returns a plan's tables."""

from collections import defaultdict
from itertools import product
from math import ceil, hypot, inf
from random import Random

import numpy as np
import pandas as pd


def new_highs(seconds: float, seed: int):
    import highspy  # OR-Tools brings another build of HiGHS, so no process may load both

    highs = highspy.Highs()
    for option, value in {"output_flag": False, "time_limit": float(seconds), "random_seed": seed}.items():
        highs.setOptionValue(option, value)
    return highs


def single_source(problem, seconds: float, seed: int) -> dict:
    highs, data = new_highs(seconds, seed), problem.to_dict()
    demand = {each["consumer"]: each["demand"] for each in data["consumers"]}
    room = {each["distributor"]: each["capacity"] for each in data["distributors"]}
    inbound, outbound, at = {}, {}, defaultdict(list)
    for lane in data["inbound"]:
        source, site = lane["manufacturer"], lane["distributor"]
        flow = inbound[source, site] = highs.addVariable(obj=lane["unit_cost"])
        highs.addConstr(flow <= room[site] * highs.addBinary(obj=lane["fixed_cost"]))
        at["from", source].append(flow)
        at["into", site].append(flow)
    is_open = {each["distributor"]: highs.addBinary(obj=each["open_cost"]) for each in data["distributors"]}
    for lane in data["outbound"]:
        site, consumer = lane["distributor"], lane["consumer"]
        used = outbound[site, consumer] = highs.addBinary(obj=lane["fixed_cost"] + lane["unit_cost"] * demand[consumer])
        highs.addConstr(used <= is_open[site])
        at["out of", site].append(demand[consumer] * used)
        at["to", consumer].append(used)
    highs.addConstrs(highs.qsum(at["from", each["manufacturer"]]) <= each["capacity"] for each in data["manufacturers"])
    highs.addConstrs(highs.qsum(at["into", site]) == highs.qsum(at["out of", site]) for site in room)
    highs.addConstrs(highs.qsum(at["out of", site]) <= room[site] * is_open[site] for site in room)
    highs.addConstrs(highs.qsum(at["to", consumer]) == 1 for consumer in demand)
    highs.minimize()
    flows, chosen = highs.vals(inbound), highs.vals(outbound)
    return {
        "inbound": [{"manufacturer": a, "distributor": b, "quantity": q} for (a, b), q in flows.items() if q > 1e-5],
        "outbound": [{"distributor": a, "consumer": b, "quantity": demand[b]} for a, b in chosen if chosen[a, b] > 0.5],
    }


def plant_hours(problem, seconds: float, seed: int) -> dict:
    """The data as arrays, and the goals' levels, are taken from the problem."""
    highs, data, levels = new_highs(seconds, seed), problem.data, problem.levels
    axes = {
        "production": ("item", "plant", "period"),
        "plant_shipments": ("item", "plant", "dc", "period"),
        "dc_shipments": ("item", "dc", "retailer", "period"),
        "deliveries": ("item", "account", "period"),
    }
    made, shipped, sent, delivered = flows = [highs.addVariables(*data.shape(each)) for each in axes.values()]
    retailers = [data.retailer_of == retailer for retailer in range(sent.shape[2])]
    sold = np.stack([delivered[:, own].sum(axis=1) for own in retailers], axis=1)
    changes = made - shipped.sum(axis=2), shipped.sum(axis=1) - sent.sum(axis=2), sent.sum(axis=1) - sold
    stocks = [change.cumsum(axis=-1) for change in changes]
    backorders = data.demand.cumsum(axis=-1) - delivered.cumsum(axis=-1)
    times = made[:, :, None] * data.processing_time[:, None, None, None] + shipped * data.shipping_time
    limits = [
        *zip(stocks, (data.plant_room, data.dc_room, data.retailer_room), strict=True),
        *((-1 * each, 0) for each in (*stocks, backorders)),
        (backorders[..., -1], 0),
        (shipped.sum(axis=0), data.plant_lane),
        (sent.sum(axis=0), data.dc_lane),
        (times, data.due),
        ((made * data.processing_time[:, None, None]).sum(axis=0), problem.parameters.hours),
    ]
    for values, limit in limits:
        pairs = zip(np.ravel(values), np.broadcast_to(limit, values.shape).ravel(), strict=True)
        highs.addConstrs(value <= float(most) for value, most in pairs if most < inf)
    price = data.transfer_price[:, None, None]
    goals = [(shipped * price).sum() - (made * data.production_cost[:, None, None]).sum()]
    goals[0] -= (stocks[0] * data.plant_holding).sum()
    earned = (sent * data.dc_price).sum(axis=2) - (shipped * (price + data.freight)).sum(axis=1)
    goals += [
        *(earned - stocks[1] * data.dc_holding).sum(axis=0).sum(axis=1),
        *(backorders[:, own].sum() for own in retailers),
    ]
    met, least = highs.addVariables(len(goals), lb=-inf, ub=1), highs.addVariable(lb=-inf)
    for each, goal, base, slope in zip(met, goals, levels.base, levels.slope, strict=True):
        highs.addConstrs(each <= goal * slope + base, least <= each)
    highs.maximize(levels.compensation * least + (1 - levels.compensation) * (met * levels.weights).sum())
    found = dict(zip(axes, map(highs.vals, flows), strict=True))
    return {
        name: pd.DataFrame(data.keys(axes[name], np.nonzero(amounts > 1e-9)) | {"quantity": amounts[amounts > 1e-9]})
        for name, amounts in found.items()
    }


def promised_times(data: dict, seconds: float, seed: int) -> dict:
    """OR-Tools needs whole numbers, so all are in hundredths. It has no seed, so the stops are shuffled instead."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    depot, *stops = data["stops"]
    stops = [depot, *Random(seed).sample(stops, len(stops))]
    fleet = [vehicle for vehicle in data["vehicles"] for _ in range(int(vehicle["count"]))]
    far = [[100 * hypot(a["x"] - b["x"], a["y"] - b["y"]) for b in stops] for a in stops]
    manager = pywrapcp.RoutingIndexManager(len(stops), len(fleet), 0)
    model = pywrapcp.RoutingModel(manager)
    for number, vehicle in enumerate(fleet):
        costs = model.RegisterTransitMatrix([[round(100 * vehicle["unit_cost"] * leg) for leg in legs] for legs in far])
        model.SetArcCostEvaluatorOfVehicle(costs, number)
        model.SetFixedCostOfVehicle(round(10_000 * vehicle["fixed_cost"]), number)
    loads = model.RegisterUnaryTransitVector([int(stop.get("demand", 0)) for stop in stops])
    model.AddDimensionWithVehicleCapacity(loads, 0, [int(vehicle["capacity"]) for vehicle in fleet], True, "load")
    times = [[ceil(leg + 100 * a.get("service_time", 0)) for leg in legs] for a, legs in zip(stops, far, strict=True)]
    opens, closes = (int(100 * depot[end]) for end in ("earliest", "latest"))
    model.AddDimension(model.RegisterTransitMatrix(times), closes, closes, False, "clock")
    clock = model.GetDimensionOrDie("clock")
    for number, (node, stop) in product(range(len(fleet)), enumerate(stops)):
        index = manager.NodeToIndex(node) if node else model.Start(number)
        window = max(opens, 100 * stop.get("earliest", 0)), min(closes, 100 * (stop.get("latest") or inf))
        clock.CumulVar(index).SetRange(*map(int, window))
        clock.SetCumulVarSoftUpperBound(index, int(100 * stop["promised"]), 50 if node else 0)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    found, visits = model.SolveWithParameters(settings), []
    for number, vehicle in enumerate(fleet if found else ()):
        index = model.Start(number)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            stop = stops[manager.IndexToNode(index)]["stop"]
            visits.append({"route": number + 1, "vehicle": vehicle["vehicle"], "stop": stop})
    return {"visits": visits}
