"""The tables of a planning problem."""

from math import inf, nan

from deap_supply.core import problem
from deap_supply.core.columns import HOLDING_COST, ITEM
from deap_supply.models.planning.plan import OfDc, OfItem, OfPeriod, OfPlant, OfRetailer
from deap_supply.tables import Fuzzy, Key, Number, Period, Record, Table, Text, Whole


class Parameters(Record):
    periods = Whole(
        "how many periods the plan covers",
        at_least=1,
        at_most=10_000,
        words="horizon, planning horizon, number of periods, number of months, number of weeks, month, week",
    )
    period_names = Text("what the periods are called, separated by semicolons", default="", since=2)
    manufacturer_weight = Number("the weight of the manufacturer's goal; the three sum to 1", default=0.3, at_most=1)
    dc_weight = Number("the weight of the DCs' goals, split evenly", default=0.3, at_most=1)
    retailer_weight = Number("the weight of the retailers' goals, split evenly", default=0.4, at_most=1)
    compensation = Number("γ: how much the least satisfied goal counts", default=0.5, at_most=1)
    feasibility_degree = Number("β: where triangles are cut; 1 takes their likely values", default=0.5, at_most=1)


class Items(Table):
    item = Key("the item's name", words=ITEM)
    production_cost = Fuzzy(
        "the cost of making a unit",
        "money",
        default=0.0,
        per="units",
        words="unit cost, manufacturing cost, cost per unit, variable cost, cost to make, making cost, cost",
    )
    processing_time = Fuzzy(
        "the time to make a unit",
        "time",
        default=0.0,
        words="production time, cycle time, run time, time per unit, time to make",
    )


class PlantLanes(Table):
    called = "lane, inbound, trunk, link, route"
    plant = Key("the plant's name", words="factory, works, mill, manufacturer, production site")
    dc = Key("the distribution centre's name", words="distribution centre, warehouse, depot, hub, distributor")
    period = Period("a period in which the lane is open")
    capacity = Fuzzy(
        "the most that it carries, of all items together",
        "units",
        default=inf,
        words="max capacity, limit, max flow, throughput, max load",
    )
    shipping_time = Fuzzy(
        "the time to ship a unit", "time", default=0.0, words="transit time, transport time, loading time"
    )


class Demand(OfItem):
    called = "order, forecast, sales, requirement"
    retailer = Key("the retailer's name", words="store, shop, outlet, dealer")
    customer = Key(
        "the customer's name", if_absent="all", words="client, consumer, segment, channel, account, customer group"
    )
    period = Period("the period")
    quantity = Fuzzy(
        "what the customer orders",
        "units",
        default=0.0,
        words="demand, order, ordered, forecast, sales, requirement, unit, volume",
    )


class TransferPrices(OfItem, OfPeriod):
    called = "ex works price, factory price, factory gate price"
    price = Fuzzy(
        "what a DC pays the manufacturer for a unit",
        "money",
        per="units",
        words="transfer price, unit price, ex works price",
    )


class Storage(OfPeriod):
    called = "storage, stock, space"
    optional = True
    capacity = Fuzzy(
        "the most in stock at the period's end",
        "units",
        default=inf,
        words="storage, storage capacity, max stock, max inventory, space, room, stock limit",
    )


class PaidStorage(Storage):
    holding_cost = Fuzzy("the cost of a unit in stock then", "money", default=0.0, per="units", words=HOLDING_COST)


class PlantStorage(OfItem, OfPlant, PaidStorage):
    pass


class DcStorage(OfItem, OfDc, PaidStorage):
    pass


class RetailerStorage(OfItem, OfRetailer, Storage):
    pass


class PlantShipping(OfItem, OfPlant, OfDc, OfPeriod):
    called = "freight, shipping, transport"
    optional = True
    unit_cost = Fuzzy(
        "the freight on a unit, which the DC pays",
        "money",
        default=0.0,
        per="units",
        words="freight, freight cost, shipping cost, transport cost, cost per unit, cost",
    )
    due = Fuzzy(
        "the most time for the plant's production of the item and this shipment",
        "time",
        default=inf,
        words="due date, deadline, due time",
    )


class DcLanes(OfDc, OfRetailer):
    called = "lane, outbound, delivery, link, route"
    period = Period("a period in which the lane is open")
    capacity = Fuzzy(
        "the most that it carries, of all items together",
        "units",
        default=inf,
        words="max capacity, limit, max flow, throughput, max load",
    )


class DcPrices(OfItem, OfDc, OfRetailer, OfPeriod):
    called = "wholesale price, trade price, selling price, price list"
    price = Fuzzy(
        "what the retailer pays the DC for a unit",
        "money",
        per="units",
        words="wholesale price, trade price, selling price, unit price",
    )


class Goals(Table):
    optional = True
    goal = Key("`manufacturer`, `dc:NAME` or `retailer:NAME`")
    best = Fuzzy("the value that fully satisfies; if blank, the best of any plan", default=nan, at_least=-inf)
    worst = Fuzzy("the value that gives no satisfaction; if blank, the worst of any plan", default=nan, at_least=-inf)


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: Parameters
    items: Items
    plant_lanes: PlantLanes
    demand: Demand
    transfer_prices: TransferPrices
    plant_storage: PlantStorage
    dc_storage: DcStorage
    retailer_storage: RetailerStorage
    plant_shipping: PlantShipping
    dc_lanes: DcLanes
    dc_prices: DcPrices
    goals: Goals
