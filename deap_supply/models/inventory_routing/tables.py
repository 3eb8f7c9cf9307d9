"""The tables of an inventory-routing problem."""

from functools import cached_property

from deap_supply.core import problem
from deap_supply.core.columns import MAKING_COST, PRODUCTION_RATE, SETUP_COST, limit
from deap_supply.models.routing.columns import Places, RouteParameters, ServiceTimes, TravelTimes, Vehicles
from deap_supply.models.routing.roads import Roads
from deap_supply.tables import Key, Number, Table, Whole

_PLACES = ("buyers.place", "vehicles.depot", "vehicles.end")


class Parameters(RouteParameters):
    vendor_storage = limit(
        "FV: the vendor's room for finished runs",
        "volume",
        words="vendor space, warehouse space, vendor capacity, storage space",
    )
    deliveries_per_year = Number(
        "how often the routes are paid for",
        default=1.0,
        words="rounds per year, delivery rounds per year, trips per year",
    )
    max_safety_factor = Number("the largest k", default=4.0, at_most=30)
    max_shipments = Whole("the largest n", default=500, at_least=1)
    shortage_floor = Number("the front need not reach below it", default=0.0001)


class Products(Table):
    product = Key("the product's name", words="item, sku, article, goods")
    production_rate = Number("R: at least the total demand", "units a year", above=0, words=PRODUCTION_RATE)
    setup_cost = Number("Av: the cost of a production run", "money", words=SETUP_COST)
    unit_cost = Number("Cv: the cost of making a unit", "money", words=MAKING_COST)
    holding_rate = Number(
        "hv: the vendor's yearly cost of holding, as a share of unit_cost",
        words="carrying rate, carrying charge, interest rate",
    )
    volume = Number(
        "v: the room that a unit takes, in store and on a vehicle", "volume", words="unit volume, cube, size, space"
    )


class _Buyer(Table):
    buyer = Key("the buyer's name, or the depot's", words="customer, retailer, store, shop, client, hospital, outlet")


class Buyers(_Buyer, Places):
    storage = limit(
        "F: the room for reserve stock and one delivery",
        "volume",
        words="storage space, storage capacity, space, room, shelf space",
    )


class _OfBuyer(Table):
    buyer = Key("the buyer", of="buyers", besides="depot")


class Demands(_OfBuyer):
    called = "demand, usage, order"
    product = Key("the product", of="products")
    demand = Number("D; 0 is as no row: not bought", "units a year", words="usage, consumption, requirement, sales")
    deviation = Number(
        "σ: the standard deviation of one period's demand",
        "units",
        words="standard deviation, std dev, sd, stdev, sigma, demand deviation",
    )
    order_cost = Number("A: the cost of an order", "money", words="cost per order")
    price = Number("CB: what the buyer pays for a unit", "money", words="unit price, purchase price")
    holding_rate = Number(
        "h: the buyer's yearly cost of holding, as a share of price",
        words="carrying rate, carrying charge, interest rate",
    )
    reserve_stock = Number("S: stock that always takes room", "units", default=0.0, words="reserve, emergency stock")
    max_lead_time = Number(
        "UL: the lead time that costs nothing extra", "periods", at_least=1, words="lead time, normal lead time"
    )
    crash_cost = Number(
        "C: the cost, on each order, of a lead time one period shorter",
        "money",
        words="expediting cost, rush cost, crashing cost",
    )


class Service(_OfBuyer, ServiceTimes):
    pass


class _Pair(Table):
    from_ = Key("where the drive starts", of="buyers", besides="depot", also=_PLACES)
    to = Key("where it ends", of="buyers", besides="depot", also=_PLACES)


class Travel(_Pair, TravelTimes):
    pass


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: Parameters
    products: Products
    buyers: Buyers
    demands: Demands
    vehicles: Vehicles
    service: Service
    travel: Travel

    @cached_property
    def roads(self) -> Roads:
        """Distances, times and windows, with the buyers numbered from 0 and the depots last."""
        return Roads(self.parameters, self.buyers, self.vehicles, self.service, self.travel)
