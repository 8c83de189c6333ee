"""Invented rates in the layouts of statistical offices and insurers."""

import gzip
import json

import pytest

from tests.tables.files import (
    AGES,
    FEMALE,
    MALE,
    as_csv,
    as_ods,
    as_xlsx,
    central,
    expectancies,
    rows_of,
    survivors,
    times,
)
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.reader import read_tables

LIVING = [round(value) for value in survivors(MALE)]
LIVING_WOMEN = [round(value) for value in survivors(FEMALE)]
DYING = [round(living * rate) for living, rate in zip(LIVING, MALE, strict=False)]
LIVED = [living - dying // 2 for living, dying in zip(LIVING, DYING, strict=False)]
YEARS_LEFT = [round(value, 2) for value in expectancies(MALE)]
SURVIVING = [round(1 - rate, 6) for rate in MALE]
BLANK = [""] * len(AGES)
SEXES = {"Males": MALE, "Females": FEMALE}


def same(value):
    return [value] * len(AGES)


def check(data, expected):
    """`expected` has each table's rates, under words that its name must hold."""
    tables = read_tables(data).tables
    assert [found.table.qx.tolist() for found in tables] == list(expected.values())
    for found, words in zip(tables, expected, strict=True):
        assert found.table.min_age == 0
        assert all(word in found.name for word in words.split()), found.name
    return tables


def test_every_publishers_file_has_its_rate_at_40(reference):
    folder = reference / "table-files"
    counts = {}
    for name, rates in json.loads((folder / "q40.json").read_text()).items():
        tables = [found.table for found in read_tables((folder / name).read_bytes()).tables]
        counts[name.split("_")[0]] = len(tables)
        for rate in rates:
            assert pytest.approx(rate, abs=5e-9) in [table.qx[40 - table.min_age] for table in tables], name
    assert counts == {"hmd": 3, "destatis": 2, "ssa": 3, "ons": 6, "soa": 1, "elt16": 1, "germany": 14}


def test_swiss_office_with_two_languages_and_apostrophes():
    head = [
        ["Sterbetafel für die Schweiz 2018/2023, Männer"],
        [],
        [
            "Alter",
            "Sterbe-\nwahrscheinlichkeit",
            "Überlebens-\nwahrscheinlichkeit",
            "Überlebende",
            "Lebenserwartung",
        ],
        ["Âge", "Probabilité de décès", "Probabilité de survie", "Survivants", "Espérance de vie"],
        [1, 2, 3, 4, 5],
    ]
    living = [f"{value:,}".replace(",", "'") for value in LIVING]
    foot = [[], ["Quelle: BFS"], ["© BFS 2025"]]
    check(as_csv(head + rows_of(AGES, MALE, SURVIVING, living, YEARS_LEFT) + foot, ";"), {"Männer": MALE})


def test_insee_with_quotients_per_hundred_thousand():
    columns = [
        "Survivants S(x) à l'âge x",
        "Quotient de mortalité Q(x, x+1) pour 100 000 survivants à l'âge x",
    ]
    head = [
        ["TABLEAU 68 - TABLE DE MORTALITÉ"],
        [],
        ["Âge x", "Sexe masculin", "", "Sexe féminin"],
        ["", *columns * 2],
    ]
    body = rows_of(AGES, LIVING, times(1e5, MALE), LIVING_WOMEN, times(1e5, FEMALE))
    tables = check(as_xlsx({"2019": head + body}), {"masculin": MALE, "féminin": FEMALE})
    assert tables[0].reading.unit == "per_100000"


def test_insee_with_ages_across():
    rows = [
        ["Quotients de mortalité pour 100 000 survivants"],
        ["Hommes"],
        ["Année", "Âge atteint dans l'année"],
        ["", *(f"{age} an{'s' * (age > 1)}" for age in AGES)],
        [2018, *times(1e5, MALE)],
        [2019, *times(1e5, FEMALE)],
        [],
        ["Source : Insee"],
    ]
    tables = check(as_csv(rows, ";", decimal=","), {"Hommes 2018": MALE, "Hommes 2019": FEMALE})
    assert tables[0].reading.cells == ("B5:CX5",)


def test_istat_per_mille_with_provinces_and_sexes_stacked():
    head = [
        ["Tavole di mortalità della popolazione residente - Anno 2023"],
        [
            *("Cod. provincia", "Provincia", "Sesso", "Età", "Sopravviventi", "Decessi"),
            *("Probabilità di morte (per mille)", "Anni vissuti", "Probabilità prospettive di sopravvivenza"),
            *("Speranza di vita", "Informazioni"),
        ],
    ]
    flags = ["s" if age > 95 else "" for age in AGES]
    body = [
        row
        for code, province in ((69, "Chieti"), (68, "Pescara"))
        for sex, rates in (("Maschi", MALE), ("Femmine", FEMALE))
        for row in rows_of(
            *(same(code), same(province), same(sex), AGES, LIVING, DYING),
            *(times(1000, rates), LIVED, SURVIVING, YEARS_LEFT, flags),
        )
    ]
    expected = {
        "Chieti Maschi": MALE,
        "Chieti Femmine": FEMALE,
        "Pescara Maschi": MALE,
        "Pescara Femmine": FEMALE,
    }
    check(as_csv(head + body, ";", decimal=",", encoding="cp1252"), expected)


def test_statistik_austria_with_a_second_column_of_ages_and_headings_over_several_rows():
    head = [
        ["Sterbetafel 2022 männlich"],
        [
            "Genaues Alter (am x-ten Geburtstag) in Jahren",
            "Sterbe-",
            "Überlebende",
            "Gestorbene",
            "Genaues Alter",
        ],
        ["", "wahrscheinlichkeit im Altersintervall", "im Alter x", "im Altersintervall"],
        ["x", "q(x)", "l(x)", "d(x)", "x"],
    ]
    check(as_ods(head + rows_of(AGES, MALE, LIVING, DYING, AGES)), {"männlich": MALE})


def test_cdc_with_age_intervals():
    head = [
        ["Table 2. Life table for males: United States, 2021"],
        [
            "",
            "Probability of dying between ages x and x + 1",
            "Number surviving to age x",
            "Person-years lived",
        ],
        ["Age (years)", "qx", "lx", "Lx"],
    ]
    ages = [f"{age}–{age + 1}" for age in range(100)] + ["100 and older"]
    rates = [*MALE[:100], 1]
    check(
        as_xlsx({"Table 2": [*head, *rows_of(ages, rates, LIVING, LIVED), ["SOURCE: NCHS."]]}),
        {"males": rates},
    )


def test_statistics_canada_with_a_row_for_each_value():
    rows = [
        [
            "REF_DATE",
            "GEO",
            "Age group",
            "Sex",
            "Element",
            "UOM_ID",
            "VECTOR",
            "COORDINATE",
            "VALUE",
            "DECIMALS",
        ]
    ]
    for age in AGES:
        label = f"{age} year{'s' * (age != 1)}" + " and over" * (age == 100)
        for sex, rates in SEXES.items():
            elements = {
                "Number of survivors at age x (lx)": LIVING[age],
                "Death probability between age x and x+1 (qx)": rates[age],
                "Margin of error of the death probability (m.e.(qx))": rates[age] / 20,
                "Life expectancy (in years) at age x (ex)": YEARS_LEFT[age],
            }
            for index, (element, value) in enumerate(elements.items()):
                vector, place = f"v{len(rows)}", f"1.{age}.{index}"
                rows.append(["2020/2022", "Canada", label, sex, element, 223, vector, place, value, 5])
    check(as_csv(rows, encoding="utf-8-sig"), {"2020/2022 Males": MALE, "Females": FEMALE})


def test_abs_with_symbols_and_a_row_of_units():
    head = [
        ["Australian Bureau of Statistics"],
        ["Table 1.9 Life Tables, Australia, 2020-2022"],
        ["", "Males", "", "", "", "Females"],
        ["Age", *["lx", "qx", "Lx", "ex"] * 2],
        ["", *["no.", "rate", "no.", "years"] * 2],
    ]
    body = rows_of(AGES, LIVING, MALE, LIVED, YEARS_LEFT, LIVING_WOMEN, FEMALE, LIVED, YEARS_LEFT)
    contents = [["Contents"], [1, "New South Wales"], [2, "Victoria"], [3, "Queensland"]]
    check(as_xlsx({"Contents": contents, "Table 1.9": head + body}), SEXES)


def eurostat_rows():
    """Sorted as text, with subtotals, and with the central rate first."""
    codes = {f"Y{age}" if age else "Y_LT1": age for age in range(100)} | {"Y_GE100": 100, "Y_GE85": 90}
    for indicator in ("DEATHRATE", "PROBDEATH", "PROBSURV"):
        for sex, rates in (("F", FEMALE), ("M", MALE)):
            values = {"DEATHRATE": central(rates), "PROBDEATH": rates, "PROBSURV": SURVIVING}[indicator]
            yield from ((indicator, sex, code, values[codes[code]]) for code in sorted(codes))


def test_eurostat_csv():
    head = [["DATAFLOW", "freq", "indic_de", "sex", "age", "geo", "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG"]]
    body = [
        ["ESTAT:DEMO_MLIFETABLE(1.0)", "A", *keys, "AT", 2022, value, ""] for *keys, value in eurostat_rows()
    ]
    check(as_csv(head + body), {"F 2022": FEMALE, "M 2022": MALE})


def test_eurostat_gzipped_tsv_with_flags():
    head = [["freq,indic_de,sex,age,geo\\TIME_PERIOD", "2021 ", "2022 "]]
    body = [[f"A,{','.join(keys)},AT", ": ", f"{value:f} e"] for *keys, value in eurostat_rows()]
    check(gzip.compress(as_csv(head + body, "\t")), {"F 2022": FEMALE, "M 2022": MALE})


@pytest.mark.parametrize(
    "head",
    [
        [],
        [["age", "qx"]],
        [["x", "q_x"]],
        [["Alter", "Sterbewahrscheinlichkeit"]],
        [["AGE", "Q(X)"]],
        [["Issue age", "Rate"]],
        [["Edad", "Tabla 2020"]],
        [["Our table"], []],
    ],
)
@pytest.mark.parametrize(
    ("delimiter", "decimal"), [(",", "."), (";", ","), ("\t", ","), ("   ", "."), (" ", ",")]
)
def test_two_plain_columns(head, delimiter, decimal):
    head = [[cell.replace(" ", "_") for cell in row] for row in head] if delimiter == " " else head
    check(as_csv(head + rows_of(AGES, MALE), delimiter, decimal=decimal), {"": MALE})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    rows = [["Âge", "Männer ‰"], *rows_of(AGES, times(1000, MALE))]
    check(as_csv(rows, ";", decimal=",", encoding=encoding, newline=newline), {"Männer": MALE})


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("1000qx", 1e3),
        ("1000 * q(x)", 1e3),
        ("qx x 1000", 1e3),
        ("qx in Promille", 1e3),
        ("q per 1,000", 1e3),
        ("qx (%)", 100),
        ("Probabilité de décès en pour cent", 100),
        ("qx je 10.000", 1e4),
        ("qx per 100,000", 1e5),
        ("qx, loaded by 34 %", 1),
    ],
)
def test_units_in_headings(heading, factor):
    check(as_csv([["age", heading], *rows_of(AGES, times(factor, MALE))]), {"": MALE})


def test_a_unit_in_the_title_or_in_the_cells():
    check(as_csv([["Rates per thousand"], ["age", "qx"], *rows_of(AGES, times(1000, MALE))]), {"": MALE})
    check(as_csv([["age", "qx (%)"], *rows_of(AGES, [f"{100 * q:.4f} %" for q in MALE])]), {"": MALE})


def test_a_title_about_the_survivors_is_no_unit_of_the_rates():
    check(as_csv([["Per 100,000 born alive"], ["age", "lx", "qx"], *rows_of(AGES, LIVING, MALE)]), {"": MALE})


def test_the_survivors_prove_an_unstated_unit():
    (found,) = check(as_csv([["age", "lx", "qx"], *rows_of(AGES, LIVING, times(1000, MALE))]), {"": MALE})
    assert found.reading.unit == "per_mille"


@pytest.mark.parametrize("head", [[], [["Âge", "TH 00-02"]], [["AGE", "LX"]], [["Età", "Sopravviventi"]]])
@pytest.mark.parametrize(
    ("separator", "delimiter"), [(".", ";"), (",", ","), ("’", ";"), ("\u00a0", "\t"), (" ", ",")]
)
def test_survivors_with_thousands_separators(head, separator, delimiter):
    living = [f"{value:,}".replace(",", separator) for value in LIVING]
    (found,) = read_tables(as_csv(head + rows_of(AGES, living), delimiter)).tables
    assert found.reading.kind == "lx"
    assert found.table.qx.tolist() == pytest.approx([1 - LIVING[age + 1] / LIVING[age] for age in range(100)])


@pytest.mark.parametrize(("heading", "less"), [("Espérance de vie", 0), ("Curtate expectation of life", 0.5)])
def test_life_expectancies(heading, less):
    findings = read_tables(as_csv([["age", heading], *rows_of(AGES, [e - less for e in expectancies(MALE)])]))
    assert findings.tables[0].table.qx.tolist() == pytest.approx(MALE[:100], abs=1e-10)
    assert [notice.code for notice in findings.notices] == ["rates_from_expectancies"]


def test_captions_tell_stacked_tables_apart():
    rows = [["Company table 2024"]]
    for sex, rates in SEXES.items():
        rows += [[], [sex], ["age", "qx"], *rows_of(AGES, rates)]
    tables = check(as_csv(rows), {"Company Males": MALE, "Company Females": FEMALE})
    assert "Males" not in tables[1].name


def test_stacked_tables_with_one_row_of_headings():
    check(
        as_csv([["age", "qx"], ["Males"], *rows_of(AGES, MALE), ["Females"], *rows_of(AGES, FEMALE)]), SEXES
    )
    check(as_csv([["age", "qx"], *rows_of(AGES, MALE), *rows_of(AGES, FEMALE)]), {"(1)": MALE, "(2)": FEMALE})


def test_labels_that_are_merged_coded_or_interleaved():
    merged = [[sex if age == 0 else "", age, rates[age]] for sex, rates in SEXES.items() for age in AGES]
    check(as_csv([["sex", "age", "qx"], *merged]), SEXES)
    coded = [[age, code, rates[age]] for age in AGES for code, rates in enumerate(SEXES.values(), 1)]
    check(as_csv([["age", "sex", "qx"], *coded]), {"sex 1": MALE, "sex 2": FEMALE})


def test_a_table_that_goes_on_beside_itself_or_on_a_new_page():
    halves = rows_of(AGES[:51], MALE[:51], [*AGES[51:], ""], [*MALE[51:], ""])
    check(as_csv([["age", "qx", "age", "qx"], *halves]), {"": MALE})
    body = rows_of(AGES, MALE)
    check(
        as_csv([["Males"], ["age", "qx"], *body[:50], ["Males (continued)"], ["age", "qx"], *body[50:]]),
        {"": MALE},
    )


def test_tables_side_by_side_with_ages_of_their_own():
    head = [["Tafel Männer", "", "", "Tafel Frauen"], ["Alter", "q_x", "", "Alter", "q_y"]]
    check(as_csv(head + rows_of(AGES, MALE, BLANK, AGES, FEMALE)), {"Männer": MALE, "Frauen": FEMALE})


def test_group_names_above_the_middle_of_their_columns():
    head = [["", "", "Males", "", "", "Females", ""], ["age", *["qx", "lx", "dx"] * 2]]
    tables = check(as_csv(head + rows_of(AGES, MALE, LIVING, DYING, FEMALE, LIVING_WOMEN, DYING)), SEXES)
    assert "Males" not in tables[1].name


def test_improvement_rates_and_row_numbers_are_no_tables():
    trend = [0.02 - age / 5000 for age in AGES]
    head = [["", "", "1994 Male", "", "Basic"], ["", "Age", "qx1994", "AAx", "Female"]]
    data = as_csv(head + rows_of(range(1, 102), AGES, MALE, trend, FEMALE))
    check(data, {"Male": MALE, "Female": FEMALE})
    assert "AAx" in read_tables(data).notices[-1].detail


def test_aligned_text_with_spaces_in_numbers_and_a_column_that_ends_early():
    lines = [
        "Life table",
        "",
        "          Males               Females",
        "Age     qx         lx       qx         lx",
        "-" * 44,
    ]
    for age in AGES:
        male = f"{MALE[age]:.6f}  {LIVING[age]:7,}" if age < 99 else " " * 17
        lines.append(f"{age:3}   {male}   {FEMALE[age]:.6f}  {LIVING_WOMEN[age]:7,}".replace(",", " "))
    check("\n".join(lines).encode(), {"Males": MALE[:99], "Females": FEMALE})


def test_a_markdown_table():
    rows = ["| Age | qx |", "|---|---:|", *(f"| {age} | {MALE[age]:f} |" for age in AGES)]
    check("\n".join(rows).encode(), {"": MALE})


def test_ages_from_old_to_young_with_empty_rows_and_a_total():
    body = rows_of(AGES, MALE)[::-1]
    data = as_csv([["age", "qx"], *body[:5], [], *body[5:], ["Total", sum(MALE)]])
    check(data, {"": MALE})
    assert [notice.code for notice in read_tables(data).notices] == ["rows_ignored"]


def test_zeros_that_fill_a_column_are_no_rates():
    rates = [*MALE[:97], 1, 0, 0, 0]
    check(as_csv([["age", "qx"], *rows_of(AGES, rates)]), {"": rates[:98]})


@pytest.mark.parametrize(
    ("text", "min_age", "rates"),
    [
        ("age,qx\n40,0.001\n41,0.002", 40, [0.001, 0.002]),
        ("age,qx\n0,0.1\n1,0.2\n2,1", 0, [0.1, 0.2, 1]),
        ("x;lx\n7;30\n8;20\n9;10\n10;0", 7, [1 / 3, 1 / 2, 1]),
        ("60,0.01\n61,0.02\n62,0.03", 60, [0.01, 0.02, 0.03]),
        ("age,lx,dx\n1,2,1\n2,1,1\n3,0,0", 1, [0.5, 1]),
        ("Age,60,61,62,63,64\nqx,0.01,0.02,0.03,0.04,0.05", 60, [0.01, 0.02, 0.03, 0.04, 0.05]),
    ],
)
def test_very_short_tables(text, min_age, rates):
    (found,) = read_tables(text.encode()).tables
    assert (found.table.min_age, found.table.qx.tolist()) == (min_age, rates)


def test_captions_above_the_middle_of_the_values():
    rows = [["Alter", "Überlebende", "Sterbewahrscheinlichkeit"]]
    for sex, rates in (("Männlich", MALE), ("Weiblich", FEMALE)):
        rows += [["", sex], *rows_of(AGES, LIVING, rates)]
    check(as_csv(rows), {"Männlich": MALE, "Weiblich": FEMALE})


def test_labels_that_only_sound_like_quantities():
    places = {"MX": MALE, "Central Otago": FEMALE, "Lower Saxony": MALE}
    body = [[place, age, rates[age]] for place, rates in places.items() for age in AGES]
    check(as_csv([["Source", "age", "qx"], *body]), places)


def test_one_label_in_another_spelling():
    body = [["MALE." if age == 7 else "male", age, MALE[age]] for age in AGES]
    check(
        as_csv([["sex", "age", "qx"], *body, *rows_of(same("female"), AGES, FEMALE)]),
        {"male": MALE, "female": FEMALE},
    )


def test_ages_as_two_columns_with_dot_leaders_or_with_exponents():
    check(as_csv([["age", "qx"], *([f"{age} ......", MALE[age]] for age in AGES)]), {"": MALE})
    check(as_csv([["Age from", "Age to", "qx"], *rows_of(AGES, range(1, 102), MALE)]), {"": MALE})
    check(as_csv([["age", "qx"], *([f"{age:.2E}", f"{MALE[age]:E}"] for age in AGES)]), {"": MALE})


def test_a_title_that_speaks_of_age_above_row_numbers():
    head = [["Life table by sex and single year of age"], ["", "age", "qx"]]
    (found,) = read_tables(as_csv(head + rows_of(AGES, AGES[1:], MALE[1:]))).tables
    assert found.table.min_age == 1


@pytest.mark.parametrize("heading", ["Comment", "Origin"])
def test_words_in_notes_decide_no_table(heading):
    classes = {
        ("M", "N"): ("as graduated", MALE),
        ("M", "Y"): ("with the factor for smokers", times(1.5, MALE)),
        ("F", "N"): ("ratio to men, after improvement", FEMALE),
        ("F", "Y"): ("same life expectancy as reserves", times(1.5, FEMALE)),
    }
    body = [[note, *keys, age, rates[age]] for keys, (note, rates) in classes.items() for age in AGES]
    tables = read_tables(as_csv([[heading, "sex", "smoker", "age", "mort_rate"], *body])).tables
    assert [(found.name, found.table.qx.tolist()) for found in tables] == [
        (f"{sex}, smoker {smoker}", rates) for (sex, smoker), (_, rates) in classes.items()
    ]


def test_a_remark_cuts_no_table_in_two():
    body = [[age, rates[age], "smoothed" * (age == 50)] for rates in SEXES.values() for age in AGES]
    check(as_csv([["age", "qx", "remark"], *body]), {"": MALE, "smoothed": FEMALE})


def test_flags_under_the_headings_of_their_values():
    head = [["age", "qx", "qx", "lx", "lx"]]
    check(as_csv(head + rows_of(AGES, MALE, same("e"), LIVING, same("e"))), {"": MALE})


@pytest.mark.parametrize("heading", ["l(x) {}", "{}"])
def test_cohorts_of_survivors_padded_with_zeros(heading):
    older = [0] * 30 + survivors(MALE[30:])[:71]
    younger = [0] * 10 + survivors(FEMALE[10:60]) + [0] * 40
    head = ["Age", heading.format(1940), heading.format(1960)]
    findings = read_tables(as_csv([head, *rows_of(AGES, older, younger)]))
    assert [(found.table.min_age, found.table.qx.tolist()) for found in findings.tables] == [
        (30, pytest.approx(MALE[30:100])),
        (10, pytest.approx(FEMALE[10:60])),
    ]
    assert [notice.code for notice in findings.notices].count("ages_without_values") == 2


def test_zeros_after_a_cohorts_last_observed_rate():
    check(as_csv([["age", "qx"], *rows_of(AGES, [*MALE[:60], *[0] * 41])]), {"": MALE[:60]})


@pytest.mark.parametrize("name", ["Tafel", "MortTable", "Table no."])
def test_numbered_tables_are_no_select_years(name):
    head = [[name, 1, 1, 2, 2], ["Sex", "F", "M", "F", "M"], ["Age"]]
    expected = {"1 F": FEMALE, "1 M": MALE, "2 F": times(1.1, FEMALE), "2 M": times(1.1, MALE)}
    check(as_csv(head + rows_of(AGES, *expected.values())), expected)


@pytest.mark.parametrize(
    ("encoding", "head", "years"),
    [
        ("cp949", ["나이", "남성 사망확률", "여성 사망확률"], "세"),
        ("cp932", ["年齢", "死亡率(男)", "死亡率(女)"], "歳"),
        ("gb18030", ["年龄", "男性死亡概率", "女性死亡概率"], "岁"),
        ("cp950", ["年齡", "男性死亡機率", "女性死亡機率"], "歲"),
    ],
)
def test_east_asian_offices(encoding, head, years):
    data = as_csv([head, *rows_of([f"{age}{years}" for age in AGES], MALE, FEMALE)], encoding=encoding)
    assert check(data, {head[1]: MALE, head[2]: FEMALE})[0].reading.encoding == encoding


@pytest.mark.parametrize("counter", ["k", "Step", "Age"])
def test_a_table_beside_a_calculator(counter):
    steps = [[step, round(0.4 + step / 25, 2), 1500.5 * step] for step in range(16)]
    table = [["x", "T1_M", "T1_F"], *rows_of(AGES, MALE, FEMALE)]
    data = as_xlsx({"Policy": [[counter, "Value of cover", "Held"], *steps], "Basis": table})
    check(data, {"T1_M": MALE, "T1_F": FEMALE})
    assert "Sheet 'Policy'" in " ".join(notice.detail for notice in read_tables(data).notices)


def test_ages_under_an_unknown_word_beside_another_table():
    rows = [["age", "qx", "", "ålder", "qx"], *rows_of(AGES, MALE, BLANK, AGES[20:], FEMALE[20:])]
    second = read_tables(as_csv(rows)).tables[1].table
    assert (second.min_age, second.qx.tolist()) == (20, FEMALE[20:])


def test_names_take_whatever_tells_tables_apart():
    head = [["age", "Annuitants", "", "age", "Assured lives"]]
    check(as_csv(head + rows_of(AGES, MALE, BLANK, AGES, FEMALE)), {"Annuitants": MALE, "Assured": FEMALE})
    rows = []
    for caption, rates in (("Preferred", MALE), ("Standard", FEMALE)):
        rows += [["Our basis"], [caption], ["Approved by the board"], ["age", "qx"], *rows_of(AGES, rates)]
    check(as_csv(rows), {"Preferred": MALE, "Standard": FEMALE})


@pytest.mark.parametrize(
    ("name", "hints", "at_40"),
    [
        ("note-column.csv", {}, [0.000527, 0.001054, 0.000369, 0.000738]),
        ("start-age-first.csv", {"min_age": 36, "unit": "per_mille"}, [0.000527]),
        ("cohorts.csv", {}, [0.00157852, 0.00141933, 0.00126287]),
        ("numbered.csv", {}, [0.000527, 0.000369, 0.000633, 0.000448]),
        ("korean.csv", {}, [0.000527, 0.000369]),
        ("beside-a-calculator.xlsx", {}, [0.000527, 0.000369]),
    ],
)
def test_the_reference_files(reference, name, hints, at_40):
    tables = read_tables((reference / "small" / f"table-{name}").read_bytes(), Hints(**hints)).tables
    assert [found.table.qx[40 - found.table.min_age] for found in tables] == pytest.approx(at_40, abs=5e-9)


def test_years_of_discount_beside_a_table_are_no_ages():
    discount = [round(0.97**year, 6) for year in AGES]
    check(
        as_csv([["age", "qx", "", "Year", "Discount"], *rows_of(AGES, MALE, BLANK, AGES, discount)]),
        {"": MALE},
    )


def test_a_label_does_not_overrule_a_heading():
    classes = {"never": FEMALE, "ex": MALE}
    body = [[smoker, age, rates[age]] for smoker, rates in classes.items() for age in AGES]
    check(as_csv([["smoker", "age", "qx"], *body]), classes)


def named(rows):
    return {found.name: found.table.qx.tolist() for found in read_tables(as_csv(rows)).tables}


def test_codes_under_any_heading_tell_tables_apart():
    body = [[age, code, table[age]] for age in AGES for code, table in ((1, MALE), (2, FEMALE))]
    assert named([["age", "decile", "qx"], *body]) == {"decile 1": MALE, "decile 2": FEMALE}


def test_numbered_rows_below_ages_across():
    rows = [["Table", *AGES], [1, *MALE], [2, *FEMALE], [3, *MALE]]
    assert named(rows) == {"Table 1": MALE, "Table 2": FEMALE, "Table 3": MALE}


def test_a_label_halfway_down_its_rows_does_not_splice_two_tables():
    tables = (("M", MALE), ("F", FEMALE))
    body = [[sex if age == 50 else "", age, table[age]] for sex, table in tables for age in AGES]
    assert list(named([["sex", "age", "qx"], *body]).values()) == [MALE, FEMALE]
