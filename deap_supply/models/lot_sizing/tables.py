"""The tables of a lot-sizing problem."""

from deap_supply.core import problem
from deap_supply.core.columns import ANY_SIZE, HOLDING_COST, MAKING_COST, PRODUCTION_RATE, SETUP_COST
from deap_supply.models.lot_sizing.plan import Plan, SynchronizedPlan
from deap_supply.tables import Flag, Key, Number, Record, Table, Whole


class Parameters(Record):
    demand = Number("the demand for the finished product, D", "units a year", above=0, words="sales, requirement")
    production_rate = Number(
        "the manufacturer's production rate, p > D", "units a year", above=0, words=PRODUCTION_RATE
    )
    setup_cost = Number("the manufacturer's cost of one set-up, Cs", "money", words=SETUP_COST)
    unit_cost = Number("the manufacturer's cost of making a unit, C0", "money", words=f"{MAKING_COST}, assembly cost")
    holding_cost = Number("the cost of holding a finished unit, H", "money a year", above=0, words=HOLDING_COST)
    trip_cost = Number(
        "the fixed cost of one trip, F0",
        "money",
        words="cost per trip, fixed trip cost, fixed cost per trip, dispatch cost",
    )
    freight_rate = Number(
        "the freight rate at full load, Fx",
        "money per weight and distance",
        per="weight distance",
        words="freight, freight cost, transport rate, shipping rate, full load rate",
    )
    freight_discount = Number(
        "the share by which the rate of an empty truck is higher, α",
        "fraction",
        words="discount, discount factor, part load surcharge",
    )
    truck_capacity = Number(
        "the most that the truck carries, W",
        "weight",
        above=0,
        at_most=ANY_SIZE,
        words="payload, truck payload, vehicle capacity, truck load, max load",
    )
    round_trips = Flag("whether a year's trips are rounded to a whole number", default=False)
    synchronized = Flag("whether every vendor shares the manufacturer's cycle", default=False)
    max_shipments = Whole(
        "the most shipments that a lot is split into", at_least=1, at_most=1e6, default=300, words="max deliveries"
    )


class Vendors(Table):
    vendor = Key("the vendor's name", words="supplier")
    demand = Number(
        "the demand for the vendor's part, Dᵢ", "units a year", above=0, words="usage, requirement, consumption"
    )
    production_rate = Number("the vendor's production rate, Pᵢ ≥ Dᵢ", "units a year", above=0, words=PRODUCTION_RATE)
    setup_cost = Number("the vendor's cost of one set-up, Sᵢ", "money", words=SETUP_COST)
    unit_cost = Number(
        "the vendor's cost of making a part, Cᵢ", "money", words=f"{MAKING_COST}, price, unit price, part cost"
    )
    holding_cost = Number(
        "the cost of holding a part at the vendor, Hᵢ",
        "money a year",
        words=f"{HOLDING_COST}, vendor holding cost, supplier holding cost",
    )
    manufacturer_holding_cost = Number(
        "the cost of holding a part at the manufacturer, HMᵢ",
        "money a year",
        words="our holding cost, buyer holding cost, plant holding cost, factory holding cost, "
        "manufacturer carrying cost",
    )
    weight = Number("the weight of a part, wᵢ", "weight", above=0, words="unit weight, part weight, mass")
    distance = Number("the vendor's distance from the manufacturer, dᵢ", "distance", words="km, mile")


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: Parameters
    vendors: Vendors

    @property
    def plan_type(self) -> type[Plan]:  # type: ignore[override]
        return SynchronizedPlan if self.parameters.synchronized else Plan
