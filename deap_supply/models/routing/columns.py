"""The tables and columns of any problem that has routes."""

import sys
from math import inf, nan

from deap_supply.tables import Flag, Key, Moment, Number, Record, Table, Text, Whole

ANY_SIZE = sys.float_info.max
ROUNDINGS = ("none", "nearest", "truncate", "thousandths")
ANYWHERE = "anywhere"  # the end of an open route


class RouteParameters(Record):
    depot = Text("the depot's name; it needs a row only for coordinates or hours", default="depot")
    rounding = Text(
        "of distances from coordinates: to a whole number, cut to one decimal, or to three decimals",
        choices=ROUNDINGS,
        default="none",
    )
    speed = Number(
        "gives the times that are not given; all times are then minutes",
        "distance an hour",
        default=nan,
        above=0,
        since=2,
    )
    detour = Number("road distance over the straight line", default=1.0, above=0, since=2)


class Places(Table):
    """A subclass adds the key."""

    x = Number("a coordinate; needed without `travel`", "distance", default=nan, at_least=-inf)
    y = Number("the other coordinate", "distance", default=nan, at_least=-inf)
    latitude = Number(
        "in place of x and y; distances are then kilometres", "degrees", default=nan, at_least=-90, at_most=90, since=2
    )
    longitude = Number("the other coordinate on the globe", "degrees", default=nan, at_least=-180, at_most=360, since=2)
    place_ = Text("its name in `travel`, if that is not its own", default="", since=2)
    earliest = Moment("the first moment that service may start; at the depot, when routes leave", "time", default=0.0)
    latest = Moment("the last such moment; at the depot, when routes are back", "time", default=inf, at_most=ANY_SIZE)
    service_time = Number("how long service takes", "time", default=0.0)


class Vehicles(Table):
    vehicle = Key("the name of a type of vehicle")
    count = Whole("how many there are", default=1)
    capacity = Number("the most that one carries", "load", default=inf, at_most=ANY_SIZE)
    max_duration = Number("the most travel, service and wait_time in a route", "time", default=inf, at_most=ANY_SIZE)
    unit_cost = Number("the cost of a unit of distance", "money", default=1.0)
    fixed_cost = Number("the cost of using one", "money", default=0.0)
    depot = Text("where it starts; if blank, at the parameter `depot`", default="", since=2)
    end = Text(f"where it ends, or `{ANYWHERE}` for its last stop; if blank, at its start", default="", since=2)
    max_distance = Number("the longest route", "distance", default=inf, at_most=ANY_SIZE, since=2)
    max_shift = Number(
        "the most time from leaving to returning, with idling", "time", default=inf, at_most=ANY_SIZE, since=2
    )


class ServiceTimes(Table):
    """A subclass puts the place's key before these."""

    optional = True
    vehicle = Key("the type that serves it", of="vehicles")
    service_time = Number("replaces the place's own for this type", "time", default=nan)
    wait_time = Number("a set delay before service", "time", default=0.0)
    allowed = Flag("whether this type may serve it", default=True, since=2)


class TravelTimes(Table):
    """A subclass adds the keys `from` and `to`."""

    optional = True
    time = Number("the driving time; a missing direction takes the opposite one's", "time", default=nan)
    distance = Number("the distance; if blank, the time", "distance", default=nan)
