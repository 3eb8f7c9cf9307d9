"""Random distribution networks of any size."""

import numpy as np

from deap_supply.core.generating import COUNT, check_sizes
from deap_supply.models.distribution.problem import Problem
from deap_supply.tables import Floats, Number


def generate(
    manufacturers: int = 3,
    distributors: int = 8,
    consumers: int = 30,
    charges: float = 1.0,
    lanes: int = 0,
    seed: int = 1,
) -> Problem:
    """Sites scattered on a square, with unit costs by distance.

    `charges` scales the opening and fixed lane costs; 0 gives the paper's linear model. With `lanes`, each consumer has
    lanes from only that many of the nearest distributors.
    """
    check_sizes(COUNT, manufacturers=manufacturers, distributors=distributors, consumers=consumers)
    check_sizes(Number("0 for none"), charges=charges, lanes=lanes)
    rng = np.random.default_rng(abs(seed))
    makers, depots, places = (rng.uniform(0, 100, (size, 2)) for size in (manufacturers, distributors, consumers))
    demand = rng.integers(5, 36, consumers)

    def capacities(size: int, times_demand: float) -> Floats:
        weights = rng.uniform(0.65, 1.35, size)
        return np.asarray(np.ceil(weights / weights.sum() * times_demand * demand.sum()))

    def lane(distance: float, rate: float, fixed: tuple[int, int]) -> dict[str, float]:
        unit_cost = round(1 + rate * distance * rng.uniform(0.9, 1.1), 2)
        return {"unit_cost": unit_cost, "fixed_cost": round(charges * rng.uniform(*fixed))}

    supply, room = capacities(manufacturers, 1.2), capacities(distributors, 2.5 if charges else 1.3)
    outbound, nearest_load = [], np.zeros(distributors)
    for consumer, place in enumerate(places):
        distances = np.linalg.norm(depots - place, axis=1)
        nearest_load[distances.argmin()] += demand[consumer]
        for depot in np.sort(np.argsort(distances)[: lanes or None]):
            outbound.append(
                {"distributor": f"D{depot + 1}", "consumer": f"C{consumer + 1}"}
                | lane(distances[depot], 0.27, (40, 240))
            )
    room = np.maximum(room, nearest_load) if lanes else room  # so that a plan is known to exist
    return Problem(
        manufacturers=[{"manufacturer": f"M{number}", "capacity": most} for number, most in enumerate(supply, 1)],
        distributors=[
            {
                "distributor": f"D{number}",
                "capacity": most,
                "open_cost": round(charges * (300 + most * rng.uniform(4, 7))),
            }
            for number, most in enumerate(room, 1)
        ],
        consumers=[{"consumer": f"C{number}", "demand": need} for number, need in enumerate(demand, 1)],
        inbound=[
            {"manufacturer": f"M{maker}", "distributor": f"D{depot}"}
            | lane(float(np.linalg.norm(start - end)), 0.12, (300, 1200))
            for maker, start in enumerate(makers, 1)
            for depot, end in enumerate(depots, 1)
        ],
        outbound=outbound,
    )
