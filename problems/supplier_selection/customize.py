"""Two rules and no code: a pump maker wants at most two suppliers, and pays a fixed yearly cost for each.

Both changes are formulas, so they are rules and the toolbox stays as it is. The same two lines could stand in the
`rules` table of a workbook. For a change that needs a function, see problems/lot_sizing/customize.py.

python problems/supplier_selection/customize.py
"""

from pathlib import Path

import deap_supply

MOST_SUPPLIERS = 2
YEARLY_COST = 6000  # of audits and contracts, for each supplier used

problem = deap_supply.load(Path(__file__).with_name("pump_maker"))
ruled = problem.with_rule("few suppliers", f"count(used_suppliers) <= {MOST_SUPPLIERS}")
ruled = ruled.with_rule("supplier upkeep", f"{YEARLY_COST} * count(used_suppliers)")

if __name__ == "__main__":
    plain = deap_supply.solve(problem, seed=1, bound=False)
    edited = deap_supply.solve(ruled, seed=1, stall=15)
    print(edited)
    print(
        f"\nWithout the two rules the benefit is {plain.best.value:,.2f}, with {', '.join(plain.best.plan.suppliers)}."
    )
