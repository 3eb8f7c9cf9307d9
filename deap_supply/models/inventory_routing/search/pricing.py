"""A problem's rules, made ready for the searches on routes and on stock."""

import random
from functools import cached_property, partial

import numpy as np

from deap_supply.models.inventory_routing.genome import Layout
from deap_supply.models.inventory_routing.search import ruled
from deap_supply.models.inventory_routing.search.batches import Room, room_for, set_batches
from deap_supply.models.routing import views
from deap_supply.models.routing.genome import Genes, listing_of, routes_of
from deap_supply.models.routing.search.ruled.pricing import OBJECTIVE, RouteRules, route_rules
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import PlanRows, Rows
from deap_supply.rules.search.annealing import Annealer
from deap_supply.rules.search.implied import with_implied
from deap_supply.rules.tree import Rule, columns_read
from deap_supply.tables import Floats

_STOCK = {"batches", "policies"}
_MOVES_A_GENE, _MOST_MOVES = 25, 4000


class ChainRules:
    """`on_stock` prices the rules that batches and policies can change, and is None if there are none."""

    def __init__(self, layout: Layout, rulebook: Rulebook) -> None:
        problem, scope, chain = layout.problem, rulebook.scope, layout.problem.chain
        worth, slots = problem.parameters.deliveries_per_year, {"batches": len(chain.products)}
        slots["policies"] = len(chain.purchases)
        self.layout, self.scope = layout, scope
        self._on_routes = route_rules(rulebook, problem.roads, problem.network, worth, **slots)
        stock = [rule for rule in rulebook.rules if rule.tables & _STOCK or _reads_loads(rule)]
        self._reads_loads = any(map(_reads_loads, stock))
        self._routes = routes = RouteRules(Rulebook(scope, stock), problem.roads, problem.network, worth, **slots)
        self.on_stock = (
            Annealer(with_implied(stock), scope, routes.slots, OBJECTIVE, routes.open_rows) if stock else None
        )

    def on_routes(self, genes: Floats) -> RouteRules | None:
        """The rules that read routes, beside these genes' batches and policies."""
        rules = self._on_routes
        is_mixed = rules and any(rule.tables & _STOCK for rule in rules.rulebook.rules)
        return rules.beside(self._stock_rows(genes)) if rules and is_mixed else rules

    @cached_property
    def on_typical_routes(self) -> RouteRules | None:
        """For the operators that see only the routes' part of a chromosome."""
        return self.on_routes(self._typical)

    def of_routes(self, order: Genes) -> tuple[float, float]:
        """The violation and the cost that the rules give some routes, with typical loads."""
        if not (rules := self.on_typical_routes):
            return 0.0, 0.0
        network = self.layout.loaded(self._typical[self.layout.batches])
        verdict = rules.judge(network, routes_of(network, order))
        return sum(amount for *_, amount in verdict.violations()), verdict.costs().get(OBJECTIVE, 0.0) / rules.worth

    @cached_property
    def _typical(self) -> Floats:
        """Genes with the economic batches."""
        chain, genes = self.layout.problem.chain, (self.layout.low + self.layout.high) / 2
        set_batches(chain, room_for(chain, chain.space, chain.room), genes, True)
        return np.asarray(genes)

    def anneal_stock(self, genes: Floats, limits: Room, shortage: float, effort: float) -> None:
        """Improve the batches and policies at a target for the shortage."""
        if self.on_stock:
            layout, rows = self.layout, self._routes.new_rows()
            network, listing = layout.loaded(genes[layout.batches]), listing_of(layout.routes_in(genes))
            chain, kept = layout.problem.chain, np.empty_like(genes)
            fixed = ruled.Fixed(chain, limits, network, rows, listing, self._reads_loads, shortage, kept)
            moves = int(effort * min(_MOVES_A_GENE * layout.routes.start, _MOST_MOVES))
            self.on_stock.improve(genes, partial(ruled.walk, fixed), moves, 10 ** random.uniform(-3, 0), self._rows)

    def _stock_rows(self, genes: Floats) -> dict[str, Rows]:
        layout, bought = self.layout, self.layout.problem.purchases
        batches = {"quantity": genes[layout.batches], "shipments": genes[layout.shipments]}
        policies = {"lead_time": genes[layout.lead_times], "safety_factor": genes[layout.safety_factors]}
        return {
            "batches": Rows({"product": np.arange(len(batches["quantity"]))}, batches),
            "policies": Rows({"buyer": bought.buyer, "product": bought.product}, policies),
        }

    def _rows(self, genes: Floats) -> PlanRows:
        layout, routes = self.layout, dict(enumerate(self.layout.routes_in(genes), 1))
        rows = views.rows_of_routes(
            self.scope, layout.problem.roads, layout.loaded(genes[layout.batches]).demand, routes
        )
        return rows._replace(tables={**self._stock_rows(genes), **rows.tables})


def _reads_loads(rule: Rule) -> bool:
    return any("load" in read for read in columns_read([rule]).values())
