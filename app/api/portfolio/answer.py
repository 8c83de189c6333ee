"""The JSON answer of both portfolio routes."""

from typing import TYPE_CHECKING, Annotated, Any, NotRequired, cast

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Caveat, Conventions, meta_of, rows, warnings_of
from thiele.app.api.portfolio.groups_answer import GroupMethodResults, group_methods_answer
from thiele.core.book.plan import Plan
from thiele.core.book.refusals import TOO_LARGE
from thiele.core.book.run_off import run_off_names
from thiele.core.book.summary import GroupKey, Summary, total_names
from thiele.core.valuation.valuation import PremiumSource

if TYPE_CHECKING:
    from thiele.app.books.tally import Tally


def _asked(description: str) -> Any:
    return Field(description=f"{description}, where `methods` asks for it.")


class _Reserves(TypedDict):
    net_reserve: Annotated[float, Field(description="Just before any payment that is due.")]
    gross_reserve: NotRequired[Annotated[float, _asked("The reserve with expenses")]]
    zillmer_reserve: NotRequired[Annotated[float, _asked("The Zillmer reserve")]]


class _Figures(_Reserves):
    net_premium: Annotated[float, Field(description="Yearly and as issued, whether or not it is still due.")]
    gross_premium: NotRequired[Annotated[float, _asked("The premium with expenses")]]
    zillmer_premium: NotRequired[Annotated[float, _asked("The Zillmer premium")]]


class BookTotals(_Figures):
    sum_insured: Annotated[
        float, Field(description="As the rows state it, annuities' yearly amounts included.")
    ]
    negative_reserves: Annotated[
        float, Field(description="The sum of the net reserves below 0, before any floor.")
    ]
    negative_gross_reserves: NotRequired[Annotated[float, _asked("Likewise of the gross reserves")]]
    negative_zillmer_reserves: NotRequired[Annotated[float, _asked("Likewise of the Zillmer reserves")]]


class PolicyResult(_Figures):
    id: Annotated[str | None, Field(description="The row's own, if it has one.")]


class BookGroup(TypedDict):
    key: Annotated[
        dict[str, str | bool | int | float | None],
        Field(description="The value of each column of `group_by`."),
    ]
    count: Annotated[int, Field(description="The group's policies.")]
    totals: BookTotals


class RejectedRow(TypedDict):
    row: Annotated[int, Field(description="Its place among the policies, counted from 0.")]
    line: Annotated[int | None, Field(description="Its line in a text file, or its row in a workbook.")]
    id: Annotated[str | None, Field(description="The row's own, if it has one.")]
    column: Annotated[str | None, Field(description="The field at fault, if it is one.")]
    reason: Annotated[str, Field(description="The row's first fault, and the remedy.")]


class RejectedRows(TypedDict):
    count: Annotated[int, Field(description="The rows that are in no total.")]
    rows: Annotated[list[RejectedRow], Field(description="The first 100 of them.")]


class BookChange(TypedDict):
    """The change of a reserve, and Riebesell's exact split of it."""

    total: Annotated[float, Field(description="The scenario's reserve less that on the basis.")]
    mortality: Annotated[float, Field(description="The part due to mortality.")]
    interest: Annotated[float, Field(description="The part due to interest.")]
    policies: Annotated[
        int, Field(description="Those that it changes. Solvency II counts only those it raises.")
    ]


class BookScenario(_Reserves):
    name: Annotated[str, Field(description="As in the request.")]
    change: BookChange
    gross_change: NotRequired[BookChange]
    zillmer_change: NotRequired[BookChange]


class RunOffYear(_Reserves):
    """The reserves expected at the year's start, and the payments expected in it, undiscounted."""

    year: Annotated[int, Field(description="0 is the year that begins at the valuation point.")]
    policies: Annotated[float, Field(description="The expected number in force at its start.")]
    premiums: Annotated[float, Field(description="Net premiums.")]
    benefits: Annotated[float, Field(description="On death and on survival.")]
    death_benefits: Annotated[float, Field(description="For the year's deaths, with any premiums returned.")]
    survival_benefits: Annotated[float, Field(description="Maturities and annuities.")]
    gross_premiums: NotRequired[Annotated[float, _asked("Gross premiums")]]
    expenses: NotRequired[Annotated[float, _asked("The basis's expenses")]]


class BookMeta(TypedDict):
    """What is needed to reproduce the answer."""

    version: Annotated[str, Field(description="The version of thiele.")]
    conventions: Conventions
    basis_fingerprint: Annotated[
        str, Field(description="A hash of `basis`, or else of the first of `bases`.")
    ]
    premium_basis_fingerprint: NotRequired[Annotated[str, Field(description="Likewise, of `premium_basis`.")]]
    bases_fingerprints: NotRequired[
        Annotated[dict[str, str], Field(description="Likewise, of each of `bases`.")]
    ]
    premium_source: NotRequired[
        Annotated[PremiumSource, Field(description="Where all net premiums came from.")]
    ]
    premium_sources: Annotated[dict[PremiumSource, int], Field(description="How many came from each source.")]
    input_fingerprint: Annotated[
        str, Field(description="The SHA-256 of the file, or of `policies` as compact JSON.")
    ]


class PortfolioAnswer(TypedDict):
    count: Annotated[int, Field(description="The policies that were valued.")]
    totals: BookTotals
    rejected: RejectedRows
    groups: NotRequired[
        Annotated[list[BookGroup], Field(description="By `group_by`, in the order of their keys.")]
    ]
    scenarios: NotRequired[Annotated[list[BookScenario], Field(description="In the order of the request.")]]
    run_off: NotRequired[Annotated[list[RunOffYear], Field(description="Until the last policy has ended.")]]
    group_methods: NotRequired[GroupMethodResults]
    results: NotRequired[
        Annotated[list[PolicyResult], Field(description="Of the valued policies, in input order.")]
    ]
    warnings: list[Caveat]
    meta: BookMeta


def portfolio_answer(
    plan: Plan, tally: "Tally", input_fingerprint: str, results: list[Any] | None = None
) -> PortfolioAnswer:
    summary, names, notices = tally.summary, total_names(plan), tally.notices()
    if not np.isfinite(summary.totals).all():
        raise TOO_LARGE
    totals = dict(zip(names, summary.totals[1:].tolist(), strict=True))
    answer: dict[str, Any] = {
        "count": summary.count,
        "totals": totals,
        "rejected": {"count": tally.rejected_count, "rows": tally.rejected},
    }
    if plan.group_by:
        answer["groups"] = [
            {
                "key": dict(zip(plan.group_by, key, strict=True)),
                "count": int(summary.groups[key][0]),
                "totals": dict(zip(names, summary.groups[key][1:].tolist(), strict=True)),
            }
            for key in sorted(summary.groups, key=_in_order)
        ]
    if plan.scenarios:
        answer["scenarios"] = _scenarios(plan, summary, totals)
    if plan.run_off:
        answer["run_off"] = _run_off(plan, summary)
    if plan.grouping is not None:
        answer["group_methods"], more = group_methods_answer(plan.grouping, summary.group_totals)
        notices += more
    if results is not None:
        answer["results"] = results
    answer |= {"warnings": warnings_of(notices), "meta": _meta(plan, summary, input_fingerprint)}
    return cast(PortfolioAnswer, answer)


def _in_order(key: GroupKey) -> list[tuple[bool, bool, Any]]:
    return [(value is None, isinstance(value, str), value) for value in key]


def _scenarios(plan: Plan, summary: Summary, totals: dict[str, float]) -> list[dict[str, Any]]:
    answers = []
    sums = (
        np.zeros((len(plan.scenarios), len(plan.reserves), 3))
        if summary.stresses is None
        else summary.stresses
    )
    for scenario, by_method in zip(plan.scenarios, sums.tolist(), strict=True):
        answer: dict[str, Any] = {"name": scenario.name}
        for method, (change, mortality, policies) in zip(plan.reserves, by_method, strict=True):
            answer[f"{method}_reserve"] = totals[f"{method}_reserve"] + change
            answer["change" if method == "net" else f"{method}_change"] = BookChange(
                total=change + 0.0,
                mortality=mortality + 0.0,
                interest=change - mortality,
                policies=int(policies),
            )
        answers.append(answer)
    return answers


def _run_off(plan: Plan, summary: Summary) -> list[RunOffYear]:
    if summary.run_off is None:
        return []
    columns = dict(zip(run_off_names(plan), summary.run_off.T, strict=True))
    benefits = columns["death_benefits"] + columns["survival_benefits"]
    return rows({"year": range(len(benefits)), **columns, "benefits": benefits})


def _meta(plan: Plan, summary: Summary, input_fingerprint: str) -> dict[str, Any]:
    meta = dict(meta_of(plan.basis or next(iter(plan.bases.values())), None, plan.premium_basis))
    if plan.bases:
        meta["bases_fingerprints"] = {name: basis.fingerprint for name, basis in plan.bases.items()}
    sources = {source: count for source, count in sorted(summary.premium_sources.items()) if count}
    if len(sources) == 1:
        (meta["premium_source"],) = sources
    return meta | {"premium_sources": sources, "input_fingerprint": input_fingerprint}
