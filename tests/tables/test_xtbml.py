import pytest

from thiele.core.errors import InputError
from thiele.tables.xtbml import read_tables


def cells(values, first):
    return "".join(f'<Y t="{first + index}">{value}</Y>' for index, value in enumerate(values))


def part(values, axes, description="", scaling=0):
    definitions = "".join(f"<AxisDef><AxisName>{axis}</AxisName></AxisDef>" for axis in axes)
    return (
        f"<Table><MetaData><ScalingFactor>{scaling}</ScalingFactor>"
        f"<TableDescription>{description}</TableDescription>{definitions}</MetaData>"
        f"<Values>{values}</Values></Table>"
    )


def column(values, first=60, **options):
    return part(f"<Axis>{cells(values, first)}</Axis>", ["Age"], **options)


def grid(rows, first=60, first_duration=1, **options):
    values = "".join(
        f'<Axis t="{first + index}"><Axis>{cells(row, first_duration)}</Axis></Axis>'
        for index, row in enumerate(rows)
    )
    return part(values, ["Age", "Duration"], **options)


def file(*parts, content_type="Insured Lives Mortality"):
    return (
        f"<XTbML><ContentClassification><ContentType>{content_type}</ContentType>"
        f"<TableName>Ours</TableName></ContentClassification>{''.join(parts)}</XTbML>"
    ).encode()


def select_rows(reading):
    return reading.table.select.min_age, [row.tolist() for row in reading.table.select.qx]


PLAIN = file(column([0.1, 0.2, 0.3]))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        b"\xef\xbb\xbf" + PLAIN,
        ('<?xml version="1.0" encoding="utf-16"?>' + PLAIN.decode()).encode("utf-16"),
        PLAIN.replace(b"<XTbML>", b'<XTbML xmlns="http://ACORD.org/Standards/Life/2">'),
        file(column([0.1, 0.2, 0.3]), content_type=""),
        file(column(["", " 1E-1 ", 0.2, 0.3, ""], first=59)),
        file(column([100, 200, 300], scaling=3)),
        file(column([1000, 900, 720, 504])),
    ],
    ids=["plain", "bom", "utf-16", "namespace", "no type", "blank ends", "per mille", "survivors"],
)
def test_the_same_table_in_several_forms(content):
    (reading,) = read_tables(content)
    assert (reading.name, reading.table.min_age) == ("Ours", 60)
    assert reading.table.qx.tolist() == [0.1, 0.2, 0.3]


@pytest.mark.parametrize("first_duration", [0, 1])
def test_durations_count_from_zero_or_one(first_duration):
    content = file(
        grid([[0.1, 0.2], [0.3, 0.4]], first_duration=first_duration), column([0.5, 0.6], first=62)
    )
    (reading,) = read_tables(content)
    assert select_rows(reading) == (60, [[0.1, 0.2], [0.3, 0.4]])
    assert (reading.table.min_age, reading.table.qx.tolist()) == (62, [0.5, 0.6])


def test_select_rates_by_attained_age_are_read_along_the_diagonal():
    rows = [[0.10, 0.11], [0.20, 0.21], ["", 0.31]]
    (reading,) = read_tables(file(grid(rows, description="q[x-t]+t"), column([0.5, 0.6], first=62)))
    assert select_rows(reading) == (60, [[0.10, 0.21], [0.20, 0.31]])


def test_blank_select_cells_move_no_rate():
    (reading,) = read_tables(file(grid([["", 0.1], [0.2, 0.3], [1, ""]]), column([1], first=62)))
    assert select_rows(reading) == (61, [[0.2, 0.3], [1.0]])


def test_zeros_that_fill_the_grid_are_no_rates():
    (padded,) = read_tables(file(column([0.5, 0.99, 0, 0])))
    (ungraduated,) = read_tables(file(column([0.01, 0.02, 0])))
    assert padded.table.qx.tolist() == [0.5, 0.99]
    assert "age 62" in padded.notes[0]
    assert ungraduated.table.qx.tolist() == [0.01, 0.02, 0]


def test_a_first_age_without_a_rate_is_noted():
    (reading,) = read_tables(file(column(["", 0.01, 0.02])))
    assert (reading.table.min_age, "ages 61 to 62" in reading.notes[0]) == (61, True)


def test_several_tables_in_one_file_keep_their_names():
    readings = read_tables(file(column([0.1], description="Employee"), column([0.2], description="Retired")))
    assert [(each.name, each.table.qx[0]) for each in readings] == [("Employee", 0.1), ("Retired", 0.2)]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not well-formed"),
        (PLAIN[:-9], "not well-formed"),
        (b'<?xml version="1.0" encoding="nonsense"?><XTbML/>', "not well-formed"),
        (b"<html><body/></html>", "not XTbML"),
        (b'<!DOCTYPE XTbML [<!ENTITY q "0.1">]>' + file(column(["&q;"])), "entities"),
        (file(column([])), "no values"),
        (file(column([0.1, "", 0.2, 0.3])), "age 61"),
        (file(column([0.1, "n/a"])), "t=61"),
        (file(column([0.1, "NaN"])), "t=61"),
        (file(column([0.1, 1.5])), "age 61"),
        (file(column([12.5, 13.5])), "per mille"),
        (file(column([100, 90, 95, 80])), "age 62"),
        (file(column([0.1], first=-1)), "from 0 to 200"),
        (file(column([0.1], first=10**12)), "from 0 to 200"),
        (file(column([0.1, 0.2], scaling=3)), "ScalingFactor"),
        (PLAIN.replace(b't="61"', b't="60"'), "two values"),
        (PLAIN.replace(b't="61"', b't="60.5"'), "whole number"),
        (PLAIN.replace(b't="61"', b't="65"').replace(b't="62"', b't="70"'), "abridged"),
        (file(part("<Y>0.1</Y>", ["Age"])), "runs by age"),
        (file(grid([[0.1, 0.2]])), "ultimate"),
        (file(grid([[0.1, 0.2]], first_duration=2), column([0.5])), "from 0 or 1"),
        (file(grid([[0.1, "", 0.3], [0.1, 0.2, 0.3]]), column([0.5])), "entry age 60, duration 2"),
        (file(grid([[0.1]]), column([0.5], first=70)), "gap"),
        (file(column([0.1]), content_type="Termination Voluntary"), "Termination Voluntary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_gives_its_reason(content, reason):
    with pytest.raises(InputError, match=reason):
        read_tables(content)
