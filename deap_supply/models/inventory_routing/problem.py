"""The data of an inventory-routing problem."""

from collections.abc import Iterator
from functools import cached_property
from math import inf

from deap_supply.models import problem
from deap_supply.models.inventory_routing.audit import audit
from deap_supply.models.inventory_routing.chain import Chain, chain_of
from deap_supply.models.inventory_routing.explain import stock_obstacles
from deap_supply.models.inventory_routing.plan import Plan
from deap_supply.models.inventory_routing.purchases import Purchases
from deap_supply.models.routing.columns import ANY_SIZE, Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.models.routing.explain import plain_obstacles, unused_at_depot
from deap_supply.models.routing.network import Network, network_of
from deap_supply.models.routing.roads import Roads
from deap_supply.models.solution import Solution
from deap_supply.tables import Key, Number, Table, Whole


class Parameters(RouteParameters):
    vendor_storage = Number("FV: the vendor's room for finished runs", "volume", default=inf, at_most=ANY_SIZE)
    deliveries_per_year = Number("how often the routes are paid for", default=1.0)
    max_safety_factor = Number("the largest k", default=4.0, at_most=30)
    max_shipments = Whole("the largest n", default=500, at_least=1)
    shortage_floor = Number("the front need not reach below it", default=0.0001)


class Products(Table):
    product = Key("the product's name")
    production_rate = Number("R: at least the total demand", "units a year", above=0)
    setup_cost = Number("Av: the cost of a production run", "money")
    unit_cost = Number("Cv: the cost of making a unit", "money")
    holding_rate = Number("hv: the vendor's yearly cost of holding, as a share of unit_cost")
    volume = Number("v: the room that a unit takes, in store and on a vehicle", "volume")


class _Buyer(Table):
    buyer = Key("the buyer's name, or the depot's")


class Buyers(_Buyer, Places):
    storage = Number("F: the room for reserve stock and one delivery", "volume", default=inf, at_most=ANY_SIZE)


class _OfBuyer(Table):
    buyer = Key("the buyer", of="buyers", besides="depot")


class Demands(_OfBuyer):
    product = Key("the product", of="products")
    demand = Number("D; 0 is as no row: not bought", "units a year")
    deviation = Number("σ: the standard deviation of one period's demand", "units")
    order_cost = Number("A: the cost of an order", "money")
    price = Number("CB: what the buyer pays for a unit", "money")
    holding_rate = Number("h: the buyer's yearly cost of holding, as a share of price")
    reserve_stock = Number("S: stock that always takes room", "units", default=0.0)
    max_lead_time = Number("UL: the lead time that costs nothing extra", "periods", at_least=1)
    crash_cost = Number("C: the cost, on each order, of a lead time one period shorter", "money")


class Service(_OfBuyer, ServiceTimes):
    pass


class _Pair(Table):
    from_ = Key("where the drive starts", of="buyers", besides="depot")
    to = Key("where it ends", of="buyers", besides="depot")


class Travel(_Pair, TravelTimes):
    pass


class Problem(problem.Problem):
    """Choose batches, lead times, safety stocks and routes, trading the yearly cost against the worst shortage."""

    model = "inventory-routing"
    objectives = {"total_cost": "min", "shortage": "min"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("routes",)

    parameters: Parameters
    products: Products
    buyers: Buyers
    demands: Demands
    vehicles: Vehicles
    service: Service
    travel: Travel

    @cached_property
    def roads(self) -> Roads:
        """Distances, times and windows, with the buyers numbered from 0 and the depot last."""
        return Roads(self.parameters, self.buyers, self.vehicles, self.service, self.travel)

    @cached_property
    def purchases(self) -> Purchases:
        """Who buys what."""
        return Purchases(self)

    @cached_property
    def chain(self) -> Chain:
        """The stock-keeping data as the kernels take it."""
        return chain_of(self)

    @cached_property
    def network(self) -> Network:
        """The roads as the kernels take them, with the loads of the smallest batches."""
        return network_of(self.roads, self.purchases.space.sum(axis=1))

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        yield from (
            list(self.roads.faults())
            or list(stock_obstacles(self))
            or plain_obstacles(self.roads, self.purchases.space.sum(axis=1), "buyer")
        )

    def unused(self) -> Iterator[str]:
        return unused_at_depot(self.roads, "storage", "service_time")
