"""The tables and columns of any problem that has routes."""

from math import inf, nan

from deap_supply.core.columns import ANY_SIZE, limit, on_a_plane, on_the_globe
from deap_supply.tables import Flag, Key, Moment, Number, Record, Table, Text, Whole

ROUNDINGS = ("none", "nearest", "truncate", "thousandths")
ANYWHERE = "anywhere"  # the end of an open route


class RouteParameters(Record):
    depot = Text(
        "the depot's name; it needs a row only for coordinates or hours",
        default="depot",
        words="warehouse, dc, base, hub, yard, distribution centre, home, hq, garage",
    )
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
        words="driving speed, travel speed, vehicle speed",
    )
    detour = Number(
        "road distance over the straight line",
        default=1.0,
        above=0,
        since=2,
        words="detour factor, road factor, circuity, circuity factor",
    )


class Places(Table):
    """A subclass adds the key."""

    x, y = on_a_plane(at_least=-inf)
    latitude, longitude = on_the_globe()
    place_ = Text("its name in `travel`, if that is not its own", default="", since=2)
    earliest = Moment(
        "the first moment that service may start; at the depot, when routes leave",
        "time",
        default=0.0,
        words="ready time, ready, open, open time, open from, window start, window open, window from, "
        "time window start, start time, earliest time, earliest arrival, earliest delivery, earliest start, "
        "not before, deliver from, time from, from, start",
    )
    latest = Moment(
        "the last such moment; at the depot, when routes are back",
        "time",
        default=inf,
        at_most=ANY_SIZE,
        words="due time, due date, due, close, close time, deadline, window end, window close, window to, "
        "time window end, end time, latest time, latest arrival, latest delivery, latest start, not after, "
        "deliver by, time to, until, open until, to, end",
    )
    service_time = Number(
        "how long service takes",
        "time",
        default=0.0,
        words="service, service duration, unloading time, unloading, unload time, unload, stop time, dwell time, "
        "dwell, time on site, handling time, drop time, duration, visit time",
    )


class Vehicles(Table):
    called = "fleet"
    vehicle = Key("the name of a type of vehicle", words="truck, van, lorry, vehicle type, car, trailer")
    count = Whole(
        "how many there are",
        default=1,
        words="number, available, quantity, number available, how many, fleet size, unit, vehicle, truck, van",
    )
    capacity = limit(
        "the most that one carries",
        "load",
        words="payload, max payload, max load, load, max weight, weight, weight limit, load limit, max capacity, "
        "pallet",
    )
    max_duration = limit(
        "the most travel, service and wait_time in a route",
        "time",
        words="max route time, max route duration, max time, duration limit, max driving time",
    )
    unit_cost = Number(
        "the cost of a unit of distance",
        "money",
        default=1.0,
        per="distance",
        words="cost per km, cost per mile, cost per kilometre, cost per distance, rate per km, rate per mile, "
        "variable cost, running cost, distance cost, mileage cost, mileage rate",
    )
    fixed_cost = Number(
        "the cost of using one",
        "money",
        default=0.0,
        words="cost per day, day rate, daily cost, daily rate, hire cost, cost per use, cost per route, "
        "cost per trip, fixed charge, rental",
    )
    depot = Text(
        "where it starts; if blank, at the parameter `depot`",
        default="",
        since=2,
        words="start depot, home depot, base, start, start location, home",
    )
    end = Text(
        f"where it ends, or `{ANYWHERE}` for its last stop; if blank, at its start",
        default="",
        since=2,
        words="end depot, end location, finish",
    )
    max_distance = limit(
        "the longest route", "distance", since=2, words="range, distance limit, max km, max mile, max route length"
    )
    max_shift = limit(
        "the most time from leaving to returning, with idling",
        "time",
        since=2,
        words="shift length, shift, max shift length, max hour, working hour, max working time",
    )


class ServiceTimes(Table):
    """A subclass puts the place's key before these."""

    optional = True
    vehicle = Key("the type that serves it", of="vehicles")
    service_time = Number("replaces the place's own for this type", "time", default=nan)
    wait_time = Number("a set delay before service", "time", default=0.0, words="waiting time")
    allowed = Flag("whether this type may serve it", default=True, since=2)


class TravelTimes(Table):
    """A subclass adds the keys `from` and `to`."""

    called = "matrix, leg, road, od"
    optional = True
    time = Number(
        "the driving time; a missing direction takes the opposite one's",
        "time",
        default=nan,
        words="travel time, driving time, drive time, duration, minute, hour, min, second",
    )
    distance = Number(
        "the distance; if blank, the time",
        "distance",
        default=nan,
        words="km, mile, kilometre, kilometer, metre, meter, length, mileage, road distance",
    )
