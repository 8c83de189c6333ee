"""A whole book's reserve by each group method, from its totals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from thiele.core.classical.groups import attained_age, lidstone, t_method
from thiele.core.classical.groups.cells import Cells
from thiele.core.classical.groups.columns import AttainedColumns, EntryColumns
from thiele.core.classical.groups.correction import Calibration, Model, calibrate
from thiele.core.classical.groups.grouping import Grouping, GroupMethod, GroupTotals
from thiele.core.classical.groups.reserves import GroupReserve, caution_notices
from thiele.core.errors import InputError, Notice

LARGE_ERROR = 0.01

# Of the sums. Where the exact reserve is 0, an error this small is not a large one.
_ROUNDING = 1e-9

_GROUPED_BY = {"t_method": "duration", "lidstone": "remaining term", "attained_age": "attained age"}

_Books = Mapping[str | None, tuple[Cells, EntryColumns, AttainedColumns]]


@dataclass(frozen=True, slots=True)
class MethodResult:
    """Policies that the method does not cover count with their exact reserves, and so add no error."""

    groups: Mapping[str | None, list[GroupReserve]]
    """By name of the basis."""
    notices: tuple[Notice, ...] = ()
    calibration: Calibration | None = None
    uncorrected: "MethodResult | None" = None

    @property
    def all_groups(self) -> list[GroupReserve]:
        return [group for groups in self.groups.values() for group in groups]

    @property
    def covered(self) -> int:
        return sum(group.count for group in self.all_groups)

    @property
    def error(self) -> float:
        return sum((group.net_reserve - group.exact for group in self.all_groups), 0.0)


def method_result(method: GroupMethod, grouping: Grouping, totals: GroupTotals) -> MethodResult:
    books, notices = {}, []
    for name in grouping.bases:
        if (cells := totals.cells.get((method, name))) is None:
            continue
        if isinstance(columns := grouping.columns(name), InputError):
            detail = f"{columns.detail} The policies on {_named(name)} were valued singly."
            notices.append(Notice("basis_not_grouped", detail))
        else:
            books[name] = (cells, *columns)

    result = {"t_method": _t_method, "lidstone": _lidstone, "attained_age": _attained_age}[method](
        books, grouping
    )
    if totals.between_anniversaries:
        detail = (
            f"Group methods value at anniversaries, so {totals.between_anniversaries:,} policies between two "
            "were valued singly. Give each a `duration` in whole years, and no `valuation_date`."
        )
        notices.append(Notice("between_anniversaries", detail))
    if not result.covered:
        detail = f"`{method}` covers no policy of this book, so its reserve is the exact one."
        notices.append(Notice("nothing_grouped", detail))
    size = sum(abs(group.exact) + _ROUNDING * group.cells.total("sums") for group in result.all_groups)
    if abs(result.error) > LARGE_ERROR * size:
        detail = (
            f"`{method}` misses the reserve of the policies that it covers by over {100 * LARGE_ERROR:g} %."
        )
        notices.append(Notice("large_group_error", detail))
    notices += caution_notices(method, _GROUPED_BY[method], result.all_groups)
    return replace(result, notices=(*notices, *result.notices))


def _t_method(books: _Books, grouping: Grouping) -> MethodResult:
    def corrected(correction: t_method.Correction | None) -> MethodResult:
        return MethodResult(
            {name: t_method.group_reserves(*book[:2], correction) for name, book in books.items()}
        )

    plain, correction = corrected(None), grouping.correction
    if correction is None:
        return plain
    if not isinstance(correction, Model):
        return replace(corrected(correction), uncorrected=plain)
    calibration = calibrate([book[:2] for book in books.values()], correction)
    return MethodResult(corrected(calibration.correction).groups, calibration.notices, calibration, plain)


def _lidstone(books: _Books, grouping: Grouping) -> MethodResult:
    groups, notices = {}, []
    for name, (cells, _, by_age) in books.items():
        c = lidstone.fitted_c(by_age) if grouping.makeham_c == "fitted" else grouping.makeham_c
        if c is None and grouping.makeham_c is not None:
            detail = f"No Makeham law fits {_named(name)}, so q gave Lidstone's mean ages."
            notices.append(Notice("no_makeham_fit", detail))
        groups[name] = lidstone.group_reserves(cells, by_age, c)
    return MethodResult(groups, tuple(notices))


def _attained_age(books: _Books, grouping: Grouping) -> MethodResult:
    return MethodResult(
        {name: attained_age.group_reserves(cells, by_age) for name, (cells, _, by_age) in books.items()}
    )


def _named(name: str | None) -> str:
    return "`basis`" if name is None else f"the basis `{name}`"
