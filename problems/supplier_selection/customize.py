"""Editing a toolbox: at most two suppliers, and a fixed yearly cost for each, on a pump maker's data.

python problems/supplier_selection/customize.py
"""

from pathlib import Path

import deap_supply
from deap_supply.models import supplier_selection

MOST_SUPPLIERS = 2
YEARLY_COST = 6000  # of audits and contracts, for each supplier used

problem = deap_supply.load(Path(__file__).with_name("pump_maker"))
toolbox = supplier_selection.toolbox(problem)


def suppliers_used(individual):
    return len(toolbox.decode(individual).suppliers)


toolbox.decorate(
    "evaluate",
    deap_supply.constraint(f"at most {MOST_SUPPLIERS} suppliers", lambda ind: suppliers_used(ind) - MOST_SUPPLIERS),
    deap_supply.extra_cost("supplier upkeep", lambda ind: YEARLY_COST * suppliers_used(ind)),
)

if __name__ == "__main__":
    plain = deap_supply.solve(problem, seed=1)
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1)
    print(edited)
    print(
        f"\nWithout the two rules the benefit is {plain.best.value:,.2f}, with {', '.join(plain.best.plan.suppliers)}."
    )
