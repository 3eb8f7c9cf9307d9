"""The table of rules, which every model has."""

from deap_supply.tables import Key, Table, Text
from deap_supply.tables.columns import Formula


class Rules(Table):
    optional = True
    since = 2

    rule = Key("the rule's name", words="name")
    formula = Formula("a cost, or a constraint if it compares two sides with <=, >= or ==")
    per = Text("the keys, separated by commas, for each of whose names the rule holds", default="")
    objective = Text("the objective that a cost adds to; a new name makes a new objective", default="")
