"""Random rules on money with own variables, each as plug-ins for the solver and, apart, in exact fractions."""

import math
from fractions import Fraction

from bnp.plugins import cost, extra_cost, km, objective, side_constraints, variable
from tests.ties.ledger import tolerance

KNOWS = ("staff", "clinics", "budget", "seasons")
LARGEST = 10**9
"""The largest salary, and the widest limit of a variable."""


class Prices:
    """The money of one case: all of about one size, from 1e-3 to 1e9, and half of the time in the millions or more."""

    def __init__(self, rng):
        self.rng = rng
        self.size = 10 ** rng.uniform(rng.choice([-3, 6]), 9.3)
        self.cent = Fraction(1, 100 if self.size > 100 else 10**7)

    def in_cents(self, amount):
        return round(Fraction(amount) / self.cent) * self.cent

    def amount(self, share):
        """About this share of a leader's salary."""
        return min(self.in_cents(share * self.size * self.rng.uniform(0.5, 1.5)), LARGEST)

    def beside(self, amount):
        """Mostly the amount itself or a hair from it, and never below 0."""
        hair = self.rng.choice([self.cent, Fraction(1, 10**5), Fraction(3, 10**8), amount / 10**9, amount / 10**11])
        return max(amount + self.rng.choice([0, 0, 0, 0, hair, -hair, -hair, self.amount(1)]), Fraction(0))


class Rule:
    """One that allows every plan, and costs nothing. Subclasses say what they change."""

    can_be_objective = rewards_cost = False

    def __init__(self, rng, prices):
        self.rng, self.prices, self.is_objective = rng, prices, False
        self.name = type(self).__name__.lower()
        self.lowest = rng.choice([0, 0, -LARGEST])
        """The lower limit of its amounts of money."""

    def tie_to(self, plan, cost):
        """Set its limits by a plan and that plan's cost."""

    def extra_cost(self, plan):
        return 0

    def allows(self, cost, share):
        return True

    def money(self, name, most=LARGEST, whole=False):
        return variable(f"{self.name}_{name}", self.lowest, float(most), whole=whole)

    def stating(self, rows, goal=None, extra=None):
        plugins = [side_constraints(lambda problem: rows, name=self.name, knows=KNOWS)]
        if self.is_objective:
            plugins.append(objective(lambda problem: goal, name=f"{self.name}-goal", knows=KNOWS))
        if extra is not None:
            plugins.append(extra_cost(lambda problem: extra, name=f"{self.name}-cost", knows=KNOWS))
        return plugins


def within(amount, limit, share):
    return amount <= limit + tolerance(limit, share)


class Shares(Rule):
    """A donor and the state share the cost, with a redundant equation. The donor may have a limit."""

    can_be_objective = True

    def tie_to(self, plan, cost):
        self.part = Fraction(self.rng.choice([70, 50, 15, 33]), 100)
        self.most = min(self.rng.choice([LARGEST, self.prices.beside(self.part * cost)]), LARGEST)
        self.as_row = self.rng.random() < 0.5

    def allows(self, cost, share):
        return within(self.part * cost, self.most, share) and within((1 - self.part) * cost, LARGEST, share)

    def objective(self, cost, share):
        return (1 - self.part) * cost

    def plugins(self):
        donor, state = self.money("donor", LARGEST if self.as_row else self.most), self.money("state")
        rows = [donor == float(self.part) * cost(), state == float(1 - self.part) * cost(), donor + state == cost()]
        return self.stating(rows + [donor <= float(self.most)] * self.as_row, state)


class Kits(Rule):
    """What the plan leaves of a fund buys kits of two kinds. At least so many are needed, or the most are sought."""

    can_be_objective = True
    MOST = 12

    def tie_to(self, plan, cost):
        self.small = self.prices.amount(0.1) + self.prices.cent
        self.large = self.small * 2 + self.prices.amount(0.05)
        counts = self.rng.randint(0, 8), self.rng.choice([0, 0, 2])
        self.most_large, self.needed = counts[1], counts[0] + 3 * counts[1]
        self.fund = self.prices.beside(cost + self.small * counts[0] + self.large * counts[1])
        self.overhead = self.prices.amount(self.rng.choice([0, 0, 100]))
        self.through_a_variable = self.rng.random() < 0.4

    def _most_worth(self, cost, share):
        """A large kit is worth three small ones."""
        left = self.fund - cost + tolerance(self.fund + self.overhead, share)
        bought = [(k, (left - k * self.large) // self.small) for k in range(self.most_large + 1)]
        return max((3 * large + min(small, self.MOST) for large, small in bought if small >= 0), default=-1)

    def allows(self, cost, share):
        fits = not self.through_a_variable or within(cost, LARGEST, share)
        return fits and self._most_worth(cost, share) >= (0 if self.is_objective else self.needed)

    def objective(self, cost, share):
        return -self._most_worth(cost, share)

    def plugins(self):
        small = variable("small_kits", 0, self.MOST, whole=True)
        large = variable("large_kits", 0, self.most_large, whole=True) if self.most_large else 0
        spent = self.money("spent") if self.through_a_variable else cost()
        paid = spent + float(self.small) * small + float(self.large) * large + float(self.overhead)
        rows = [paid <= float(self.fund + self.overhead)]
        rows += [spent == cost()] * self.through_a_variable
        rows += [small + 3 * large >= self.needed] * (not self.is_objective)
        return self.stating(rows, -small - 3 * large)


class Grant(Rule):
    """A grant in whole units of money pays at least 70% of the cost, and has a limit."""

    can_be_objective = True
    PART = Fraction(7, 10)

    def tie_to(self, plan, cost):
        self.most = min(max(math.ceil(self.PART * cost) + self.rng.choice([0, 0, -1, LARGEST]), 0), LARGEST)

    def objective(self, cost, share):
        return math.ceil(self.PART * cost - tolerance(self.PART * cost, share))

    def allows(self, cost, share):
        return self.objective(cost, share) <= self.most

    def plugins(self):
        grant = self.money("amount", self.most, whole=True)
        return self.stating([grant >= float(self.PART) * cost()], grant)


class Wear(Rule):
    """The km beyond a free distance cost extra: by a variable in km, in money, or in whole bikes."""

    def __init__(self, rng, prices):
        super().__init__(rng, prices)
        self.unit, self.free = rng.choice(["km", "money", "bikes"]), rng.choice([0, Fraction(37, 10)])
        self.price = prices.amount(0.002)

    def extra_cost(self, plan):
        beyond = max(plan.most_km - self.free, 0)
        return self.price * (10 * math.ceil(beyond / 4) if self.unit == "bikes" else beyond)

    def plugins(self):
        beyond, price = km() - float(self.free), float(self.price)
        if self.unit == "money":
            paid = variable("wear", 0, LARGEST)
            return self.stating([paid >= price * beyond], extra=paid)
        count = variable("wear", 0, 300, whole=self.unit == "bikes")
        if self.unit == "bikes":
            return self.stating([4 * count >= beyond], extra=10 * price * count)
        return self.stating([count >= beyond], extra=price * count)


class Spending(Rule):
    """At least an amount must be spent, or just that amount."""

    rewards_cost = True

    def tie_to(self, plan, cost):
        self.least, self.exactly = self.prices.beside(cost), self.rng.random() < 0.3

    def allows(self, cost, share):
        return within(-cost, -self.least, share) and (not self.exactly or within(cost, self.least, share))

    def plugins(self):
        return self.stating([cost() == float(self.least) if self.exactly else cost() >= float(self.least)])


def draw_rules(rng, prices, may_set_objective, may_reward_cost):
    kinds = [kind for kind, share in ((Shares, 0.45), (Kits, 0.3), (Grant, 0.15)) if rng.random() < share]
    # Not both, or the variable of the first could waste the money that the second asks for.
    kinds += rng.choice([[]] * 6 + [[Wear]] * 3 + [[Spending]] * 2 * may_reward_cost)
    rules = [kind(rng, prices) for kind in kinds]
    if may_set_objective and (able := [rule for rule in rules if rule.can_be_objective]):
        rng.choice(able).is_objective = True
    return rules
