import pytest

from tests.tables.files import FEMALE, MALE, as_csv, as_xlsx, survivors, times
from thiele.core.basis.mortality import Life, lifetime
from thiele.core.errors import InputError
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.reader import read_tables
from thiele.tables.sheets.kinds import TooLargeError

ENTRY_AGES = range(20, 81)
SELECT = [[round(0.5 * MALE[age], 6), round(0.8 * MALE[age + 1], 6)] for age in ENTRY_AGES]
BY_ENTRY_AGE = [[age, *row, MALE[age + 2]] for age, row in zip(ENTRY_AGES, SELECT, strict=True)]
BY_ATTAINED_AGE = [
    [age, *(SELECT[age - t - 20][t] if age - t in ENTRY_AGES else "" for t in (0, 1)), MALE[age]]
    for age in range(20, 101)
]


def check(data, ultimate_ages, **hints):
    (found,) = read_tables(data, Hints(**hints)).tables
    table = found.table
    assert (table.min_age, table.select.min_age) == (ultimate_ages[0], 20)
    assert table.qx.tolist() == pytest.approx([MALE[age] for age in ultimate_ages], rel=1e-9)
    assert [row.tolist() for row in table.select.qx] == [pytest.approx(row, rel=1e-9) for row in SELECT]
    return found


@pytest.mark.parametrize(
    "head",
    [
        ["Issue age", 1, 2, "Ultimate"],
        ["x", "q[x]", "q[x]+1", "qx+2"],
        ["[x]", "Duration 0", "Duration 1", "Ult."],
        ["Eintrittsalter", "1. Jahr", "2. Jahr", "Schlusstafel"],
        ["Eintrittsalter", "1. Jahr", "2. Jahr", "ab 3. Jahr"],
        ["Issue age", "Select 1", "Select 2", "Ultimate"],
        ["Issue age", "1st year", "2nd year", "Ultimate"],
        ["entry_age", "qx_dur1", "qx_dur2", "qx_ult"],
        ["issue_age", "q1", "q2", "ult"],
    ],
)
def test_rows_by_entry_age(head):
    assert check(as_csv([head, *BY_ENTRY_AGE]), range(22, 83)).reading.select_by == "entry_age"


@pytest.mark.parametrize(
    "head", [["Age x", "Duration 0", "Duration 1", "Durations 2+"], ["x", "q[x]", "q[x-1]+1", "qx"]]
)
def test_rows_by_attained_age(head):
    assert check(as_csv([head, *BY_ATTAINED_AGE]), range(20, 101)).reading.select_by == "attained_age"


def test_per_mille_with_the_attained_age_in_the_last_column():
    head = [["Select and ultimate, rates per 1000"], ["", "Duration"], ["Age", 1, 2, "Ult", "Att. age"]]
    body = [[age, *times(1000, rates), age + 2] for age, *rates in BY_ENTRY_AGE]
    check(as_csv(head + body), range(22, 83))


def test_ultimate_rates_below_or_on_another_sheet():
    select = [["Age", 1, 2], *(row[:3] for row in BY_ENTRY_AGE)]
    ultimate = [["Age", "qx"], *([age, MALE[age]] for age in range(22, 101))]
    check(as_csv([["Select"], *select, [], ["Ultimate"], *ultimate]), range(22, 101))
    check(as_xlsx({"Select": select, "Ultimate": ultimate}), range(22, 101))


def test_a_row_for_each_duration():
    body = [
        [age, year, rate]
        for age, *rates in BY_ENTRY_AGE
        for year, rate in zip((1, 2, "ult"), rates, strict=True)
    ]
    check(as_csv([["issue_age", "duration", "qx"], *body]), range(22, 83))


def test_survivors_as_in_a_textbook():
    living = survivors(MALE)
    body = [["", "", "", living[age], age] for age in (20, 21)]
    for age, (first, second) in zip(ENTRY_AGES, SELECT, strict=True):
        later = living[age + 2] / (1 - second)
        body.append([age, later / (1 - first), later, living[age + 2], age + 2])
    check(as_csv([["x", "l[x]", "l[x]+1", "lx+2", "x+2"], *body]), range(20, 82))


def test_sexes_side_by_side():
    head = [["", "Male", "", "", "Female"], ["Issue age", *[1, 2, "Ultimate"] * 2]]
    body = [[age, *rates, *times(0.5, rates)] for age, *rates in BY_ENTRY_AGE]
    male, female = read_tables(as_csv(head + body)).tables
    assert (male.name, female.name) == ("Male", "Female")
    assert female.table.qx.tolist() == times(0.5, male.table.qx.tolist())
    assert female.table.select.qx[3].tolist() == times(0.5, SELECT[3])


def test_a_hint_says_which_age_heads_the_rows():
    data = as_csv([["Age", 1, 2, "Ultimate"], *BY_ENTRY_AGE])
    with pytest.raises(InputError, match="/select_by"):
        read_tables(data)
    check(data, range(22, 83), select_by="entry_age")


def test_select_years_are_never_tables_of_their_own():
    with pytest.raises(InputError, match="no ultimate rates"):
        read_tables(as_csv([["Issue age", 1, 2], *(row[:3] for row in BY_ENTRY_AGE)]))


def test_ultimate_rates_by_entry_age_are_never_a_table_of_their_own():
    with pytest.raises(InputError, match="name no select years"):
        read_tables(as_csv([["Issue age", "First", "Second", "Ultimate"], *BY_ENTRY_AGE]))


def test_the_ultimate_rates_ages_never_stand_in_for_the_entry_ages():
    body = [[*row, row[0] + 2] for row in BY_ENTRY_AGE]
    data = as_csv([["Ålder", 1, 2, "Ultimate", "Attained age"], *body])
    with pytest.raises(InputError, match="/age_column"):
        read_tables(data)
    check(data, range(22, 83), age_column="A")


def test_q1_and_q2_without_ultimate_rates_are_two_tables():
    assert len(read_tables(as_csv([["Age", "q1", "q2"], *(row[:3] for row in BY_ENTRY_AGE)])).tables) == 2


def test_years_that_start_one_age_apart_are_by_attained_age():
    head = ["Age x", "Duration 0", "Duration 1", "Durations 2+"]
    (found,) = read_tables(as_csv([head, *BY_ATTAINED_AGE[:30]])).tables
    assert found.table.select.qx[5].tolist() == SELECT[5]


def test_the_limit_on_select_tables():
    def stacked(count):
        body = [[f"Plan {plan}", *row] for plan in range(count) for row in BY_ENTRY_AGE[20:25]]
        return as_csv([["Table", "Issue age", "q[x]", "q[x]+1", "qx+2"], *body])

    assert len(read_tables(stacked(100)).tables) == 100
    with pytest.raises(TooLargeError, match="more than 100 select tables"):
        read_tables(stacked(101))


def test_the_soas_export_equals_its_printed_rates(reference):
    (found,) = read_tables((reference / "table-files" / "soa_t1152_select.csv").read_bytes()).tables
    select = found.table.select
    assert (found.table.min_age, found.table.max_age, select.min_age, select.max_age) == (25, 120, 0, 100)
    assert select.qx[0][:2].tolist() == [0.00041, 0.00028]
    assert (len(select.qx[98]), select.qx[98][-1]) == (23, 1)


def in_proportion(head):
    """By attained age, with the ultimate rates in the last of three numbered columns."""
    return as_csv([head, *([age, *times(MALE[age], (0.7, 0.85, 1))] for age in range(20, 91))])


@pytest.mark.parametrize(
    ("head", "hints"),
    [
        (["Age", 0, 1, 2], {}),
        (["Age", "0.00E+00", "1.00E+00", "2.00E+00"], {}),
        (["Age", "Year 1", "Year 2", "Year 3"], {}),
        (["Attained age", 1, 2, 3], {}),
        (["Age", 1, 2, 3], {"select_by": "attained_age"}),
    ],
)
def test_the_last_year_is_ultimate_by_attained_age(head, hints):
    findings = read_tables(in_proportion(head), Hints(**hints))
    ((table, reading),) = [(found.table, found.reading) for found in findings.tables]
    assert (reading.select_by, table.min_age, table.qx.tolist()) == ("attained_age", 20, MALE[20:91])
    assert table.select.qx[30].tolist() == [round(0.7 * MALE[50], 6), round(0.85 * MALE[51], 6)]
    assert {notice.code for notice in findings.notices} == {"select_inferred"}


def test_numbers_that_may_be_years_or_tables_name_a_hint_for_each():
    data = in_proportion(["Age", 1, 2, 3])
    with pytest.raises(InputError, match=r"/select_by: .* entry_age or attained_age.* to none"):
        read_tables(data)
    tables = read_tables(data, Hints(select_by="none")).tables
    assert [(found.name, found.table.select) for found in tables] == [("1", None), ("2", None), ("3", None)]
    assert tables[2].table.qx.tolist() == MALE[20:91]


def test_the_last_year_is_ultimate_by_entry_age_only_with_a_hint():
    data = as_csv([["Age", 0, 1, 2], *BY_ENTRY_AGE])
    with pytest.raises(InputError, match="/select_by"):
        read_tables(data)
    check(data, range(22, 83), select_by="entry_age")


@pytest.mark.parametrize("years", [6, 101], ids=["rectangle", "triangle"])
def test_ultimate_rates_begin_where_the_entry_age_stops_mattering(years):
    body = [
        [age, f"{elapsed + 1}.0", row[elapsed] if elapsed < 2 else MALE[age + elapsed]]
        for age, row in zip(ENTRY_AGES, SELECT, strict=True)
        for elapsed in range(min(years, 101 - age))
    ]
    check(as_csv([["entry_age", "policy_year", "qx"], *body]), range(22, min(80 + years, 101)))


def test_an_empty_first_ultimate_rate_gets_a_warning():
    findings = read_tables(
        as_csv([["x", "q[x]", "q[x-1]+1", "qx"], [*BY_ATTAINED_AGE[0][:3]], *BY_ATTAINED_AGE[1:]])
    )
    assert findings.tables[0].table.min_age == 21
    assert "ages_without_values" in [notice.code for notice in findings.notices]


@pytest.mark.parametrize("name", ["last-is-ultimate", "long"])
def test_the_reference_files(reference, name):
    (found,) = read_tables((reference / "small" / f"table-select-{name}.csv").read_bytes()).tables
    assert lifetime(found.table, Life(40)).q[:3].tolist() == [0.000422, 0.000509, 0.000608]


def test_lifelibs_table_is_by_attained_age_and_policy_year(reference):
    data = (reference / "lifelib" / "mort_table.csv").read_bytes()
    rows = {int(age): rates for age, *rates in (line.split(",") for line in data.decode().split()[1:])}
    (found,) = read_tables(data).tables
    for entry in rows:
        expected = [float(rows[age][min(age - entry, 5)]) for age in range(entry, 121)]
        path = lifetime(found.table, Life(entry)).q.tolist()
        assert path[: path.index(1) + 1] == expected[: expected.index(1) + 1]


def test_other_numbers_in_a_row_for_each_duration():
    body = [
        [age, elapsed, age + elapsed, 900 - age, row[elapsed] if elapsed < 2 else MALE[age + elapsed]]
        for age, row in zip(ENTRY_AGES, SELECT, strict=True)
        for elapsed in range(4)
    ]
    check(as_csv([["issue_age", "duration", "attained_age", "count", "qx"], *body]), range(22, 84))


def test_a_table_with_attained_ages_below_another():
    rows = [["age", "qx"], *enumerate(MALE[:9]), ["x", "q[x]", "q[x]+1", "qx+2", "x+2"]]
    plain, select = read_tables(as_csv(rows + [[*row, row[0] + 2] for row in BY_ENTRY_AGE])).tables
    assert (plain.table.qx.tolist(), select.table.select.qx[3].tolist()) == (MALE[:9], SELECT[3])


THREE_YEARS = [[age, FEMALE[age], FEMALE[age + 1], MALE[age + 2]] for age in range(30, 60)]


@pytest.mark.parametrize(
    "rows",
    [
        [["Issue age", "First year", "Second year", "Thereafter"], *THREE_YEARS],
        [["Âge à l'entrée", "Année 1", "Année 2", "Année 3 et plus"], *THREE_YEARS],
        [["Issue age", "Y1", "Y2", "Y3"], *THREE_YEARS],
        [
            ["issue_age", "PY", "qx"],
            *([row[0], year, row[year]] for row in THREE_YEARS for year in (1, 2, 3)),
        ],
    ],
)
def test_policy_years_by_entry_age_do_not_pass_for_plain_tables(rows):
    (found,) = read_tables(as_csv(rows), Hints(select_by="entry_age")).tables
    assert (found.table.min_age, found.table.qx.tolist()) == (32, MALE[32:62])
    assert found.reading.select_by == "entry_age"
