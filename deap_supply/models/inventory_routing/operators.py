"""What the toolboxes register."""

import random

import numpy as np
from deap import tools

from deap_supply.evolution import genes_of
from deap_supply.evolution.scoring import TOLERANCE
from deap_supply.models.inventory_routing.chain import Chain, stock_objectives
from deap_supply.models.inventory_routing.genome import Chromosome, Layout
from deap_supply.models.inventory_routing.search.batches import Room, room_for, set_batches, shrink_to_fit
from deap_supply.models.inventory_routing.search.local_search import cheapen
from deap_supply.models.inventory_routing.search.pricing import ChainRules
from deap_supply.models.routing.genome import genes_for, order_of
from deap_supply.models.routing.measures import COST, Genes, excess, excesses, measure
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.operators import exchange_routes, shake
from deap_supply.models.routing.search import reoptimise
from deap_supply.models.routing.search.ruled.pricing import RouteRules
from deap_supply.tables import Floats


def cost_and_shortage(layout: Layout, individual: Chromosome) -> tuple[float, float]:
    problem, genes = layout.problem, genes_of(individual)
    cost, shortage = stock_objectives(problem.chain[:], genes)
    driving = measure(problem.network[:], layout.order_in(genes))[COST]
    return cost + problem.parameters.deliveries_per_year * driving, shortage


def route_excess(layout: Layout, limit: int, individual: Chromosome) -> float:
    genes = genes_of(individual)
    return excess(layout.loaded(genes[layout.batches]), layout.order_in(genes), limit)


def storage_excess(layout: Layout, individual: Chromosome) -> float:
    chain, storage = layout.problem.chain, layout.problem.purchases.storage
    over = chain.space @ genes_of(individual)[layout.batches] - chain.room
    return float(over[over > TOLERANCE * np.maximum(storage, 1.0)].sum())


def vendor_excess(layout: Layout, individual: Chromosome) -> float:
    chain, genes = layout.problem.chain, genes_of(individual)
    over = float(chain.products["run_space"] @ (genes[layout.batches] * genes[layout.shipments]) - chain.vendor_storage)
    return over if over > TOLERANCE * max(chain.vendor_storage, 1.0) else 0.0


def rules_of(layout: Layout) -> ChainRules | None:
    """The problem's rules, for the operators below to price."""
    return ChainRules(layout, layout.problem.rulebook) if layout.problem.rulebook else None


def random_genes(layout: Layout) -> Floats:
    """Numbers drawn evenly, and routes by cheapest insertion."""
    return _with_routes(layout, layout.random_numbers())


def spread_genes(layout: Layout, rules: ChainRules | None = None) -> Floats:
    """The cheapest batches, and one safety factor for all, drawn so that the first plans cover the front."""
    chain, genes = layout.problem.chain, layout.high.copy()
    set_batches(chain, room_for(chain, chain.space, chain.room), genes, True)
    genes[layout.safety_factors] = min(chain.most_safety, max(0.0, random.uniform(-0.5, 4.0)))
    return _with_routes(layout, genes, rules)


def _with_routes(layout: Layout, genes: Floats, rules: ChainRules | None = None) -> Floats:
    network = _loaded_to_fit(layout, genes[layout.batches], random.uniform(0.5, 1.0))
    genes[layout.routes] = genes_for(network, reoptimise.completed(network, [], _on_routes(rules, genes)))
    _mend_routes(layout, genes, rules)
    return genes


def mend(layout: Layout, individual: Chromosome) -> None:
    """Bring the genes into their ranges, the routes on time if that is quickly done, and the batches down to fit."""
    layout.keep_in_range(individual)
    _mend_routes(layout, genes_of(individual))


def _mend_routes(layout: Layout, genes: Floats, rules: ChainRules | None = None) -> None:
    """A late route's stops go back where they cost least. If some are still late, a few steps of search follow."""
    if _is_late(layout.problem.network, layout.order_in(genes)):
        network, routes = _loaded_to_fit(layout, genes[layout.batches], 0.9), layout.routes_in(genes)
        on_time = [route for route in routes if not _is_late(network, genes_for(network, [route]))]
        genes[layout.routes] = genes_for(network, reoptimise.completed(network, on_time, _on_routes(rules, genes)))
    if _is_late(layout.problem.network, layout.order_in(genes)):
        _anneal(layout, genes, 0.05, rules)
    shrink_to_fit(layout.problem.chain, _room(layout, genes), genes)


def share_routes(
    network: Network, one: list[int], other: list[int], rules: ChainRules | None = None
) -> tuple[list[int], list[int]]:
    """Mostly, both children take the better parent's routes, which thus spread along the whole front."""
    draw = random.random()
    if draw < 0.1:
        return exchange_routes(network, one, other, rules.on_typical_routes if rules else None)
    if draw < 0.3:  # where capacity binds, the dearer routes may be the ones with room
        return other, one
    first, second = (_standing(network, order_of(network, order), rules) for order in (one, other))
    return (one, one) if first < second else (other, other)


def _standing(network: Network, order: Genes, rules: ChainRules | None) -> tuple[float, float]:
    """The routes' violation, whatever their loads, and their cost."""
    violation, cost = rules.of_routes(order) if rules else (0.0, 0.0)
    return violation + sum(excesses(network, order)[1:]), cost + measure(network[:], order)[COST]


def shake_routes(network: Network, genes: list[int], rules: ChainRules | None = None) -> tuple[list[int]]:
    return shake(network, genes, rules.on_typical_routes if rules else None)


def scale_each(genes: list[float], sigma: float, indpb: float) -> tuple[list[float]]:
    """`mutGaussian` on the logarithms, since a batch's range may be a hundred times its useful size."""
    return (np.exp(tools.mutGaussian(np.log(genes), 0, sigma * random.random(), indpb)[0]).tolist(),)


def step_each(genes: list[float], share: float, indpb: float) -> tuple[list[float]]:
    """`mutGaussian` with steps that grow with each gene, and are large enough to move a small whole number."""
    return (tools.mutGaussian(genes, 0, [1 + share * random.random() * gene for gene in genes], indpb)[0],)


def cap_or_step(genes: list[float], sigma: float, indpb: float) -> tuple[list[float]]:
    """`mutGaussian`, or half the time one cap on all the genes: a limit on the longest needs them all to move."""
    if random.random() < 0.5:
        return (tools.mutGaussian(genes, 0, sigma, indpb)[0],)
    cap = random.uniform(0, max(genes))
    return ([min(gene, cap) for gene in genes],)


def shift_together(genes: list[float], sigma: float) -> tuple[list[float]]:
    """One Gaussian step for all the genes. Only the worst buyer's shortage counts, so service must move as a whole."""
    (step,) = tools.mutGaussian([0.0], 0, sigma * random.random(), indpb=1)[0]
    return ([gene + step for gene in genes],)


def improve(
    layout: Layout, individual: Chromosome, effort: float = 1.0, rules: ChainRules | None = None
) -> tuple[Chromosome]:
    """Lower the cost at the individual's own shortage, or at the floor. Now and then, anneal its routes first.

    Sometimes the batches, shipments or lead times are held, so that a user's cost or constraint on them can prevail.
    """
    problem, genes = layout.problem, genes_of(individual)
    shortage = max(stock_objectives(problem.chain[:], genes)[1], problem.parameters.shortage_floor)
    if random.random() < min(0.12, max(0.04, 6 / len(problem.chain.room))):
        _anneal(layout, genes, effort, rules)
    elif _is_late(problem.network, layout.order_in(genes)):
        _anneal(layout, genes, effort / 10, rules)
    if rules and rules.on_stock:
        # The model's own optimum is often the better start, and the parents' genes have met the rules already.
        limits = _room(layout, genes)
        shrink_to_fit(problem.chain, limits, genes)
        if random.random() < 0.3:
            cheapen(problem.chain, limits, genes, np.zeros(problem.roads.depot), shortage, random.choice([0, 8]), True)
        rules.anneal_stock(genes, limits, shortage, effort)
        return (individual,)
    rounds, free_shipments = random.choices([(8, True), (8, False), (0, False)], [3, 1, 1])[0]
    chain = _without_longer_lead_times(layout, genes) if random.random() < 0.15 else problem.chain
    cheapen(chain, _room(layout, genes), genes, np.zeros(problem.roads.depot), shortage, rounds, free_shipments)
    return (individual,)


def _without_longer_lead_times(layout: Layout, genes: Floats) -> Chain:
    purchases = layout.problem.chain.purchases.copy()
    purchases["longest"] = genes[layout.lead_times].clip(1, purchases["longest"])
    return layout.problem.chain._replace(purchases=purchases)


def _anneal(layout: Layout, genes: Floats, effort: float, rules: ChainRules | None) -> None:
    """For loads a little off the present ones: where capacity binds, that finds cheaper routes or roomier ones."""
    was_late = _is_late(layout.problem.network, layout.order_in(genes))
    batches = genes[layout.batches] * random.lognormvariate(0, 0.1)
    network = _loaded_to_fit(layout, batches, random.random() if was_late else 1 - random.random() ** 2 / 10)
    routes = reoptimise.annealed(network, layout.routes_in(genes), effort, _on_routes(rules, genes))
    order = genes_for(network, routes)
    if was_late or not _is_late(network, order):
        genes[layout.routes] = order


def _on_routes(rules: ChainRules | None, genes: Floats) -> RouteRules | None:
    return rules.on_routes(genes) if rules else None


def _loaded_to_fit(layout: Layout, batches: Floats, share: float) -> Network:
    """The roads with these batches' loads, shrunk if they take more than a share of the fleet or of any vehicle."""
    network, loads = layout.problem.network, layout.problem.chain.space @ batches
    capacities = network.kinds["capacity"][network.fleet]
    with np.errstate(over="ignore"):
        fill = max(loads.sum() / capacities.sum(), loads.max() / capacities.max())
    return layout.loaded(np.maximum(batches * (share / fill if fill > share else 1.0), 1.0))


def _room(layout: Layout, genes: Floats) -> Room:
    chain, capacity = layout.problem.chain, layout.problem.vehicles.capacity
    routes = layout.routes_in(genes)
    space = np.vstack([chain.space, *(chain.space[stops].sum(axis=0) for _, stops in routes)])
    return room_for(chain, space, np.append(chain.room, capacity[[kind for kind, _ in routes]]))


def _is_late(network: Network, order: Genes) -> bool:
    """Whether the routes break a limit that smaller batches would not mend, which is any but the first."""
    return any(excesses(network, order)[1:])
