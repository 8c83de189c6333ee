"""A second way to value a policy: list every payment, weight it by its probability, and add up.

It shares nothing with the engine: no recursion, no within-year factors, no vectors.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)
PERIODS = {"end_of_month": 12, "end_of_quarter": 4}


def integral(function, start, end):
    half = (end - start) / 2
    return half * sum(w * function(start + half * (1 + x)) for x, w in zip(NODES, WEIGHTS, strict=True))


@dataclass
class Ledger:
    q: list
    interest: list
    rule: str = "udd"

    def alive(self, year, share=0.0):
        whole = math.prod(1 - q for q in self.q[:year])
        if not share:
            return whole
        return whole * (
            (1 - self.q[year]) ** share if self.rule == "constant_force" else 1 - share * self.q[year]
        )

    def discount(self, year, share=0.0):
        whole = math.prod(1 / (1 + rate) for rate in self.interest[:year])
        return whole / (1 + self.interest[year]) ** share if share else whole

    def living(self, year, share=0.0):
        return self.alive(year, share) * self.discount(year, share)

    def annuity(self, year, frequency, arrears=False, after=0.0):
        """At entry, the value of the year's instalments of a yearly 1, from the share `after` on."""
        if frequency == "continuous":
            return integral(lambda share: self.living(year, share), after, 1)
        shares = [(number + arrears) / frequency for number in range(frequency)]
        return sum(self.living(year, share) for share in shares if share >= after) / frequency

    def insurance(self, year, at_death, after=0.0):
        if not at_death:
            return (self.alive(year, after) - self.alive(year + 1)) * self.discount(year + 1)
        if self.rule == "constant_force":
            return -math.log(1 - self.q[year]) * self.annuity(year, "continuous", after=after)
        return self.alive(year) * self.q[year] * integral(lambda share: self.discount(year, share), after, 1)

    def on_death(self, year, timing, after=0.0):
        if timing not in PERIODS:
            return self.insurance(year, timing == "moment_of_death", after)
        ends = [number / PERIODS[timing] for number in range(1, PERIODS[timing] + 1)]
        bounds = pairwise([after, *(end for end in ends if end > after)])
        return sum((self.alive(year, a) - self.alive(year, b)) * self.discount(year, b) for a, b in bounds)

    def guaranteed(self, policy, year, since, after=0.0):
        """Likewise of a guaranteed year, which is paid if the life was alive at the time `since`."""
        certain = Ledger([0.0] * len(self.q), self.interest)
        arrears, frequency = policy.get("annuity_timing") == "arrears", policy.get("annuity_frequency", 1)
        return self.alive(*since) * certain.annuity(year, frequency, arrears, after)

    def benefits(self, policy, start=0, after=0.0):
        """At entry, the value of the benefits from the time `start` + `after` on."""
        product, deferral = policy["product"], policy.get("deferral", 0)
        end = deferral + policy["term"]
        pattern = policy.get("benefit_pattern", [1])
        arrears, frequency = policy.get("annuity_timing") == "arrears", policy.get("annuity_frequency", 1)
        total = 0.0
        for year in range(deferral, end):
            multiple = pattern[min(year - deferral, len(pattern) - 1)]
            since = after if year == start else 0.0
            if year < start:
                if arrears and frequency != "continuous" and year + 1 == start and not after:
                    total += multiple / frequency * self.living(start)
            elif year < deferral + policy.get("guarantee_years", 0):
                total += multiple * self.guaranteed(policy, year, max((start, after), (deferral, 0)), since)
            elif product == "annuity":
                total += multiple * self.annuity(year, frequency, arrears, since)
            elif product == "fixed_term":
                total += multiple * (self.alive(year, since) - self.alive(year + 1)) * self.discount(end)
            elif product != "pure_endowment":
                total += multiple * self.on_death(year, policy.get("death_timing"), since)
        if product in ("endowment", "pure_endowment", "fixed_term"):
            total += policy.get("maturity_benefit", 1) * self.living(end)
        return total * policy.get("sum_insured", 1)

    def premiums(self, policy, start=0, after=0.0):
        frequency = policy.get("premium_frequency", 1) if policy["premium_term"] > 1 else 1
        pattern, total = policy.get("premium_pattern", [1]), 0.0
        for year in range(start, policy["premium_term"]):
            multiple = pattern[min(year, len(pattern) - 1)]
            total += multiple * self.annuity(year, frequency, after=after if year == start else 0.0)
        return total

    def premium(self, policy):
        return self.benefits(policy) / self.premiums(policy)

    def reserve(self, policy, premium, start, after=0.0):
        owed = self.benefits(policy, start, after) - premium * self.premiums(policy, start, after)
        return owed / self.living(start, after)


@dataclass
class TwoLives(Ledger):
    """The rule holds for each life. Only values at entry hold for a last survivor."""

    second: list = None
    status: str = "joint"

    def alive(self, year, share=0.0):
        first, second = (Ledger(q, [], self.rule).alive(year, share) for q in (self.q, self.second))
        return first * second if self.status == "joint" else 1 - (1 - first) * (1 - second)

    def insurance(self, year, at_death, after=0.0):
        if not at_death:
            return super().insurance(year, at_death, after)
        # By parts: what is not left at the year's end, and has not gone as interest, was paid on death.
        interest = math.log1p(self.interest[year]) * self.annuity(year, "continuous", after=after)
        return self.living(year, after) - self.living(year + 1) - interest


def random_case(random):
    """A basis, a policy with a term, and the ledger that goes with them."""
    frequencies = [1, 2, 4, 12, "continuous"]
    product = random.choice(["endowment", "term", "pure_endowment", "annuity", "fixed_term"])
    term, deferral = random.randint(1, 7), random.choice([0, 0, 2])
    policy = {
        "product": product,
        "age": 50,
        "term": term,
        "deferral": deferral,
        "sum_insured": 1000,
        "premium_term": random.randint(1, term + deferral),
        "premium_frequency": random.choice(frequencies),
    }
    if product != "pure_endowment":
        policy["benefit_pattern"] = [random.uniform(0, 2) for _ in range(random.randint(1, 4))]
    if product == "annuity":
        policy["annuity_frequency"] = random.choice(frequencies)
        policy["annuity_timing"] = random.choice(["advance", "arrears"])
    if product in ("endowment", "term"):
        policy["death_timing"] = random.choice(["end_of_year", "moment_of_death"])
    if product in ("endowment", "pure_endowment"):
        policy["maturity_benefit"] = random.uniform(0, 2)
    ledger = Ledger(
        [random.choice([0.0, random.uniform(0, 0.05), random.uniform(0, 0.8)]) for _ in range(10)],
        [random.choice([0.0, 1e-9, random.uniform(-0.1, 0.2)]) for _ in range(10)],
        random.choice(["udd", "constant_force"]),
    )
    basis = {
        "mortality": {"min_age": 50, "qx": ledger.q},
        "interest": {"forward": ledger.interest},
        "fractional_ages": ledger.rule,
    }
    if random.random() < 0.5:
        policy["premium_pattern"] = [random.uniform(0.1, 2) for _ in range(random.randint(1, 4))]
        if product == "annuity":
            policy["guarantee_years"] = random.randint(1, term)
        if "death_timing" in policy:
            policy["death_timing"] = random.choice(list(PERIODS))
    return basis, policy, ledger
