"""Editing a toolbox: NSGA-III in place of NSGA-II, and a cold store that limits two products' batches.

Another selection needs the toolbox. The cold store is a sum with a limit, so it could as well be a rule on `batches`.

python problems/inventory_routing/customize.py
"""

from pathlib import Path

from deap import tools

import deap_supply
from deap_supply.models import inventory_routing

CHILLED = ["Insulin pens", "Vaccine doses"]
COLD_STORE = 2_800  # units of both in one delivery

problem = deap_supply.load(Path(__file__).with_name("hospital_supply"))
toolbox = inventory_routing.toolbox(problem)


def chilled(plan):
    return plan.batches.quantity[plan.batches.rows_of(CHILLED)].sum()


toolbox.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(nobj=2, p=39))
toolbox.decorate(
    "evaluate", deap_supply.constraint("cold store", lambda ind: chilled(toolbox.decode(ind)) - COLD_STORE)
)

if __name__ == "__main__":
    plain = deap_supply.solve(problem, seed=1, population=40, generations=15)
    edited = deap_supply.solve(problem, toolbox=toolbox, seed=1, population=40, generations=60)
    print(edited.within(shortage=0.01))
    print("\nThe cheapest plan with a shortage of at most 0.01:")
    for name, result in (("without the limit", plain), ("with it", edited)):
        best = result.within(shortage=0.01).best
        print(f"  {name} it costs {best.value:,.0f} and delivers {chilled(best.plan):,.0f} chilled units")
