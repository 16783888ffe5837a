"""What a tonne of feed earns and costs, and the tax on a life's profits, with none of our code."""

import numpy as np

from tests.planning.plainly import GRAMS, GRAMS_IN_A_TONNE


def share_at(given, grades):
    return np.interp(grades, *np.transpose(given)) if isinstance(given, list) else given


class Terms:
    """The `economics` of a study file, as plain tables."""

    def __init__(self, economics):
        self.economics, self.sold = economics, economics.get("elements", {})

    def treatments(self, process, rock):
        """The rock type's own first."""
        own = self.economics.get("rocks", {}).get(rock, {}).get("processes", {})
        return own.get(process, {}), self.economics["processes"][process]

    def mining_cost(self, rock):
        own = self.economics.get("rocks", {}).get(rock, {})
        return own.get("mining_cost", self.economics["mining_cost"])

    def recovered(self, process, rock, element, grades):
        """Grade times recovery."""
        for each in self.treatments(process, rock):
            if element in each.get("recovery", {}):
                return grades * share_at(each["recovery"][element], grades)
            if element in each.get("mass_yield", {}):
                product = share_at(each["mass_yield"][element], grades)
                return np.minimum(product * self.sold[element]["product_grade"], grades)
        return 0 * grades

    def units(self, element):
        """Of the price, in a tonne at a grade of one."""
        sold = self.sold[element]
        if sold["price_unit"] == "t product":
            return 1 / sold["product_grade"]
        grams = (GRAMS | {"dmtu": 10_000})[sold["price_unit"]]
        return GRAMS_IN_A_TONNE[sold["grade_unit"]] / grams

    def lines(self, process, grades, mix):
        """`mix[rock]` has that rock type's share of the "tonnes" and of each element."""
        lines = dict.fromkeys(("revenue", "selling_cost", "penalties", "processing_cost"), 0.0)
        recovered = {
            e: sum(
                own[e] * self.recovered(process, rock, e, grades[e]) for rock, own in mix.items()
            )
            for e in self.sold
        }
        for element, sold in self.sold.items():
            lines[f"metal_{element}"] = recovered[element] * self.units(element)
            paid = lines[f"metal_{element}"] * sold.get("payable", 1)
            lines[f"revenue_{element}"] = paid * sold["price"]
            lines["revenue"] += paid * sold["price"]
            lines["selling_cost"] += paid * sold.get("selling_cost", 0)
        lines["royalty"] = lines["revenue"] * self.economics.get("royalty", 0)
        for element, penalty in self.economics.get("penalties", {}).items():
            tonnes, held = 1.0, grades[element]
            if product := penalty.get("product"):
                tonnes = recovered[product] / self.sold[product]["product_grade"]
                held = held * penalty.get("recovery", 1) * (tonnes > 0)
            excess = np.maximum(held - penalty.get("above", 0) * tonnes, 0)
            lines["penalties"] += penalty["cost"] * excess
        for rock, own in mix.items():
            cost = next(each["cost"] for each in self.treatments(process, rock) if "cost" in each)
            lines["processing_cost"] += own["tonnes"] * cost
        costs = ("selling_cost", "royalty", "penalties", "processing_cost")
        return lines | {"margin": lines["revenue"] - sum(lines[each] for each in costs)}

    def capital_and_tax(self, operating):
        """The statement's lines below one life's operating cash flow, from period 1."""
        life, tax = len(operating), self.economics.get("tax", {})
        given = self.economics.get("sustaining_capital", 0)
        sustaining = (given + [0] * life)[:life] if isinstance(given, list) else [given] * life
        closure = [0] * (life - 1) + [self.economics.get("closure_cost", 0)]
        depreciation, span = [0.0] * life, tax.get("depreciation_periods", 10)
        for first, spent in enumerate([self.economics.get("initial_capital", 0), *sustaining]):
            for period in range(first, first + span):
                depreciation[min(period, life - 1)] += spent / span
        paid, losses = [], [0.0]
        for period in range(life):
            profit = operating[period] - closure[period] - depreciation[period] - losses[-1]
            paid.append(tax.get("rate", 0) * max(profit, 0))
            losses.append(max(-profit, 0))
        before_tax = np.array(operating) - sustaining - closure
        lines = {"sustaining_capital": sustaining, "closure_cost": closure, "tax": paid}
        if tax.get("rate"):
            lines |= {"depreciation": depreciation, "losses_carried_forward": losses[1:]}
        return lines | {"cash_flow_before_tax": before_tax, "cash_flow": before_tax - paid}
