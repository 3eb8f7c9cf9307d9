"""The tables of a supplier-selection problem."""

from functools import cached_property

from deap_supply.core import problem
from deap_supply.core.columns import HOLDING_COST, ITEM, MAKING_COST, PRODUCTION_RATE, SETUP_COST
from deap_supply.tables import Key, Number, Record, Table, Whole


class Parameters(Record):
    max_shipments = Whole(
        "the most shipments from a supplier in a cycle", at_least=1, at_most=1000, default=10, words="max deliveries"
    )


class Items(Table):
    item = Key("the item's name", words=ITEM)
    demand = Number("the buyer's demand, Dⱼ", "units a year", above=0, words="usage, requirement, consumption, sales")
    price = Number("the buyer's selling price, Vⱼ", "money", words="selling price, sale price, revenue")
    holding_cost = Number("the cost of holding a unit at the buyer, hBⱼ", "money a year", above=0, words=HOLDING_COST)


class Offers(Table):
    called = "quote, quotation, bid, tender, supplier, vendor"
    supplier = Key("the supplier's name", words="vendor, bidder")
    item = Key("an item that it sells", of="items")
    production_rate = Number(
        "what it could make of this item alone, Pᵢⱼ", "units a year", above=0, words=PRODUCTION_RATE
    )
    order_cost = Number("the buyer's cost of an order, A", "money", words="cost per order")
    setup_cost = Number("the supplier's cost of a set-up, S", "money", words=SETUP_COST)
    shipment_cost = Number(
        "the fixed cost of a shipment, b",
        "money",
        words="cost per shipment, cost per delivery, delivery charge, fixed shipping cost",
    )
    unit_cost = Number("the cost of making a unit, Z", "money", words=f"{MAKING_COST}, unit price, price")
    transport_cost = Number(
        "the cost of moving a unit, t", "money", words="freight, freight cost, freight per unit, unit transport cost"
    )
    holding_cost = Number("the cost of holding a unit at the supplier, h", "money a year", words=HOLDING_COST)
    min_order = Number(
        "the least that it sells of this item if it is used at all, Kᵢⱼ",
        "units a year",
        default=0.0,
        words="moq, min order quantity, min quantity",
    )


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: Parameters
    items: Items
    offers: Offers

    @cached_property
    def suppliers(self) -> tuple[str, ...]:
        """The suppliers' names, as they first appear in the offers."""
        return tuple(self.offers.names_in("supplier"))

    @cached_property
    def offer_row(self) -> dict[tuple[str, str], int]:
        """The row in `offers` of each supplier and item."""
        return {pair: row for row, pair in enumerate(self.offers.key_rows())}
