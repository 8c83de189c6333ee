"""A second way to project a policy: walk through its months, and list every payment with its time.

It shares nothing with the engine. Months count from entry.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from tests.first_principles import NODES, PERIODS, WEIGHTS, Ledger, random_case
from tests.random_futures import random_lapses

FLOWS = ("premiums", "death_benefits", "survival_benefits", "surrenders", "commission", "expenses")
PREMIUM = 170.0
EXPENSES = {
    "first_year": {"amount": 9, "of_sum": 0.002, "of_premium": 0.4},
    "renewal": {"amount": 4, "of_sum": 0.001, "of_premium": 0.05},
    "claim": {"amount": 6, "of_sum": 0.003},
    "monthly": {"amount": 0.5, "of_sum": 0.0001},
}


class Payment(NamedTuple):
    name: str
    month: int
    """In which it stands."""
    time: float
    """At which it is paid, in years."""
    expected: float


def random_case_with_lapses(random):
    """A basis, a policy that states its premium, and a ledger for each life."""
    basis, policy, ledger = random_case(random)
    if policy["product"] == "fixed_term":
        policy |= {"product": "endowment", "death_timing": "end_of_year"}
    inflation = {"rate": random.choice([0, 0.07]), "origin": random.choice(["entry", "valuation"])}
    basis["interest"] |= {"origin": "entry"}
    basis |= {"lapses": random_lapses(random, 0.9), "expenses": EXPENSES | {"inflation": inflation}}
    lives = [ledger]
    if random.random() < 0.3:
        lives.append(Ledger([random.uniform(0, 0.3) for _ in ledger.q], [], ledger.rule))
        policy["second_life"] = {"age": 50, "status": "joint", "mortality": {"min_age": 50, "qx": lives[1].q}}
    return basis, policy | {"gross_premium": PREMIUM}, lives


class Walk:
    """From the month `start` on, which is below 0 for a policy that is yet to be sold."""

    def __init__(self, basis, policy, lives, surrender_values, start=0):
        self.basis, self.policy, self.lives, self.start = basis, policy, lives, start
        self.years, self.payments = policy["deferral"] + policy["term"], []
        self.held = 1 / self.alive(max(start, 0) / 12)
        for month in range(max(start, 0), 12 * self.years):
            self._in_advance(month)
            self._deaths(month)
            self._lapses(month, surrender_values)
        self._at_the_end()

    def by_period(self):
        sums = defaultdict(float)
        for name, month, _, expected in self.payments:
            sums[name, month - self.start] += expected
        return sums

    def value(self, name):
        """At the start, or at entry."""
        own = (each.expected * self.discount(each.time) for each in self.payments if each.name == name)
        return sum(own) / self.discount(max(self.start, 0) / 12)

    def reserve(self):
        return sum(map(self.value, FLOWS[1:])) - self.value("premiums")

    def alive(self, time):
        return math.prod(life.alive(int(time), time % 1) for life in self.lives)

    def discount(self, time):
        return self.lives[0].discount(int(time), time % 1)

    def pay(self, name, month, time, amount, probability=None):
        probability = self.held * self.alive(time) if probability is None else probability
        self.payments.append(Payment(name, month, time, amount * probability))

    def cost(self, name, time):
        part, inflation = EXPENSES[name], self.basis["expenses"]["inflation"]
        since = time - (self.start / 12 if inflation["origin"] == "valuation" else 0)
        index = 1 if name == "first_year" else (1 + inflation["rate"]) ** since
        return part["amount"] * index + part["of_sum"] * self.policy["sum_insured"]

    def benefit(self, year):
        pattern, since = self.policy.get("benefit_pattern", [1]), year - self.policy["deferral"]
        return 0 if since < 0 else self.policy["sum_insured"] * pattern[min(since, len(pattern) - 1)]

    def instalments(self, month, frequency):
        """The times in this month at which a part of a yearly 1 is due."""
        if frequency == "continuous":
            return [((month + (1 + x) / 2) / 12, w / 24) for x, w in zip(NODES, WEIGHTS, strict=True)]
        return [] if month * frequency % 12 else [(month / 12, 1 / frequency)]

    def _in_advance(self, month):
        policy, year, now = self.policy, month // 12, month / 12
        yearly = "renewal" if year else "first_year"
        self.pay("policies", month, now, 1)
        self.pay(
            "expenses", month, now, self.cost("monthly", now) + (month % 12 == 0) * self.cost(yearly, now)
        )
        if year < policy["premium_term"]:
            pattern = policy.get("premium_pattern", [1])
            for time, share in self.instalments(
                month, policy["premium_frequency"] if policy["premium_term"] > 1 else 1
            ):
                premium = PREMIUM * share * pattern[min(year, len(pattern) - 1)]
                self.pay("premiums", month, time, premium)
                self.pay("commission", month, time, premium * EXPENSES[yearly]["of_premium"])
        self._annuity(month)

    def _annuity(self, month):
        if self.policy["product"] == "annuity":
            frequency = self.policy["annuity_frequency"]
            in_arrears = self.policy["annuity_timing"] == "arrears" and frequency != "continuous"
            if (year := (month - in_arrears) // 12) < self.years:
                deferral = self.policy["deferral"]
                is_certain = deferral <= year < deferral + self.policy.get("guarantee_years", 0)
                certain = self.held * self.alive(max(deferral, self.start / 12)) if is_certain else None
                for time, share in self.instalments(month, frequency):
                    self.pay("survival_benefits", month, time, share * self.benefit(year), certain)

    def _deaths(self, month):
        deaths = self.held * (self.alive(month / 12) - self.alive((month + 1) / 12))
        self.pay("deaths", month, month / 12, 1, deaths)
        if "death_timing" not in self.policy or not (benefit := self.benefit(month // 12)):
            return
        if self.policy["death_timing"] == "moment_of_death":
            claims = [
                (time, share * self.held * self._density(time))
                for time, share in self.instalments(month, "continuous")
            ]
        else:
            every = 12 // PERIODS.get(self.policy["death_timing"], 1)
            claims = [((month // every + 1) * every / 12, deaths)]
        for time, probability in claims:
            self.pay("death_benefits", month, time, benefit, probability)
            self.pay("expenses", month, time, self.cost("claim", time), probability)

    def _density(self, time):
        rates = [life.q[int(time)] for life in self.lives]
        forces = (q / (1 - time % 1 * q) if self.lives[0].rule == "udd" else -math.log(1 - q) for q in rates)
        return self.alive(time) * sum(forces)

    def _lapses(self, month, surrender_values):
        lapses, (year, within), end = self.basis["lapses"], divmod(month, 12), (month + 1) / 12
        rates = lapses["rates"] if isinstance(lapses["rates"], list) else [lapses["rates"]]
        rate = rates[min(year, len(rates) - 1)]
        if lapses["timing"] == "monthly":
            rate = 1 - (1 - rate) ** (1 / 12)
        elif within < 11 or end == self.years:
            return
        if self.policy["product"] == "annuity" and year >= self.policy["deferral"]:
            return
        self.pay("lapses", month, end, rate)
        if lapses["pays"] == "surrender_value":
            before, after = surrender_values[year : year + 2]
            self.pay("surrenders", month, end, rate * (before + (after - before) * (within + 1) / 12))
        self.held *= 1 - rate

    def _at_the_end(self):
        month = 12 * self.years
        self.pay("maturities", month, self.years, 1)
        self._annuity(month)
        if multiple := self.policy.get("maturity_benefit", "endowment" in self.policy["product"]):
            self.pay("survival_benefits", month, self.years, multiple * self.policy["sum_insured"])
            self.pay("expenses", month, self.years, self.cost("claim", self.years))
