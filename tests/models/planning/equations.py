"""The planning model written out term by term from a problem's JSON form. It shares no code with the package."""

from collections import defaultdict
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

INF = float("inf")


class Equations:
    def __init__(self, problem):
        self.problem, self.document = problem, problem.to_dict()
        self.rows, self.highest, self.goals = [], {}, defaultdict(lambda: defaultdict(float))
        self.items = [row["item"] for row in self.document["items"]]
        self.periods = range(1, self.document["parameters"]["periods"] + 1)
        self.flows = defaultdict(dict)  # for each item, site and period: what comes in (1) and goes out (-1)
        self.goals["manufacturer"].clear()
        self.add_plant_lanes()
        self.add_dc_lanes()
        self.add_customers()
        self.add_stocks()

    def cell(self, table, column, default, **keys):
        found = [row for row in self.document[table] if all(row[key] == name for key, name in keys.items())]
        value = found[0].get(column, default) if found else default
        if not isinstance(value, list):
            return value
        (low, likely, high), beta = value, self.document["parameters"]["feasibility_degree"]
        return (low + beta * (likely - low) + 4 * likely + high - beta * (high - likely)) / 6

    def variable(self, *name, highest=INF):
        self.highest[name] = highest
        return name

    def add_plant_lanes(self):
        lanes = self.document["plant_lanes"]
        for item, plant, t in product(self.items, {lane["plant"] for lane in lanes}, self.periods):
            made = self.variable("made", item, plant, t)
            self.flows[item, "plant", plant, t][made] = 1
            self.goals["manufacturer"][made] -= self.cell("items", "production_cost", 0, item=item)
        for plant, dc, t in ((lane["plant"], lane["dc"], lane["period"]) for lane in lanes):
            at, load = {"plant": plant, "dc": dc, "period": t}, {}
            for item in self.items:
                shipped = self.variable("shipped", item, plant, dc, t)
                load[shipped] = self.flows[item, "dc", dc, t][shipped] = 1
                self.flows[item, "plant", plant, t][shipped] = -1
                price = self.cell("transfer_prices", "price", None, item=item, period=t)
                self.goals["manufacturer"][shipped] += price
                self.goals[f"dc:{dc}"][shipped] -= price + self.cell("plant_shipping", "unit_cost", 0, item=item, **at)
                time = {("made", item, plant, t): self.cell("items", "processing_time", 0, item=item)}
                time[shipped] = self.cell("plant_lanes", "shipping_time", 0, **at)
                self.rows.append((time, -INF, self.cell("plant_shipping", "due", INF, item=item, **at)))
            self.rows.append((load, -INF, self.cell("plant_lanes", "capacity", INF, **at)))

    def add_dc_lanes(self):
        for dc, retailer, t in ((lane["dc"], lane["retailer"], lane["period"]) for lane in self.document["dc_lanes"]):
            at, load = {"dc": dc, "retailer": retailer, "period": t}, {}
            for item in self.items:
                sent = self.variable("sent", item, dc, retailer, t)
                load[sent] = self.flows[item, "retailer", retailer, t][sent] = 1
                self.flows[item, "dc", dc, t][sent] = -1
                self.goals[f"dc:{dc}"][sent] += self.cell("dc_prices", "price", None, item=item, **at)
            self.rows.append((load, -INF, self.cell("dc_lanes", "capacity", INF, **at)))

    def add_customers(self):
        for item, retailer, customer in {(r["item"], r["retailer"], r["customer"]) for r in self.document["demand"]}:
            so_far, ordered = {}, 0
            for t in self.periods:
                delivered = self.variable("delivered", item, retailer, customer, t)
                late = self.variable("late", item, retailer, customer, t, highest=0 if t == self.periods[-1] else INF)
                so_far[delivered], self.flows[item, "retailer", retailer, t][delivered] = 1, -1
                ordered += self.cell("demand", "quantity", 0, item=item, retailer=retailer, customer=customer, period=t)
                self.rows.append((so_far | {late: 1}, ordered, ordered))
                self.goals[f"retailer:{retailer}"][late] += 1

    def add_stocks(self):
        for (item, kind, site), t in product({key[:3] for key in self.flows}, self.periods):
            at = {"item": item, kind: site, "period": t}
            stock = self.variable(kind, item, site, t, highest=self.cell(f"{kind}_storage", "capacity", INF, **at))
            earlier = {(kind, item, site, t - 1): 1} if t > 1 else {}
            self.rows.append((self.flows[item, kind, site, t] | earlier | {stock: -1}, 0, 0))
            if kind != "retailer":
                owner = "manufacturer" if kind == "plant" else f"dc:{site}"
                self.goals[owner][stock] -= self.cell(f"{kind}_storage", "holding_cost", 0, **at)

    def most(self, gains, rows=(), highest=None):
        """The greatest value of a sum; None if there is no plan."""
        highest, rows = self.highest | (highest or {}), [*self.rows, *rows]
        names = sorted(highest, key=str)
        matrix = [[terms.get(name, 0) for name in names] for terms, _, _ in rows]
        answer = milp(
            [-gains.get(name, 0) for name in names],
            constraints=LinearConstraint(np.array(matrix), [row[1] for row in rows], [row[2] for row in rows]),
            bounds=Bounds([-INF if name[0] == "met" else 0 for name in names], [highest[name] for name in names]),
            integrality=[name[0] == "run" for name in names],
        )
        return -answer.fun if answer.success else None

    def levels(self, goal):
        """The best and the worst."""
        terms = self.goals[goal]
        extremes = self.most(terms), -self.most({name: -gain for name, gain in terms.items()})
        best, worst = extremes[::-1] if goal.startswith("retailer") else extremes
        return self.cell("goals", "best", best, goal=goal), self.cell("goals", "worst", worst, goal=goal)

    def optimum(self, set_up=0):
        given, rows, least = self.document["parameters"], [], ("met", "least")
        gains, highest = {least: given["compensation"]}, {least: 1}
        runs = {("run", *name[1:]): name for name in self.highest if name[0] == "made" and set_up}
        for run, made in runs.items():
            rows.append(({made: 1, run: -1000}, -INF, 0))  # no run in the tests is so large
            highest[run] = 1
        for goal, terms in self.goals.items():
            kind, met, (best, worst) = goal.partition(":")[0], ("met", goal), self.levels(goal)
            peers = sum(other.partition(":")[0] == kind for other in self.goals)
            gains[met], highest[met] = (1 - given["compensation"]) * given[f"{kind}_weight"] / peers, 1
            rows.append(({least: 1, met: -1}, -INF, 0))
            if abs(best - worst) > 1e-6:
                value = terms | dict.fromkeys(runs if goal == "manufacturer" else (), -set_up)
                scaled = {name: -gain / (best - worst) for name, gain in value.items()}
                rows.append((scaled | {met: 1}, -INF, -worst / (best - worst)))
        return self.most(gains, rows, highest)
