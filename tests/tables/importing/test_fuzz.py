"""Damaged files are read or refused, and never crash the reader. THIELE_FUZZ_FILES lengthens the run."""

import os
import random

from tests.tables.files import FEMALE, MALE, as_csv, rows_of, survivors
from thiele.core.errors import InputError
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.reader import read_tables

FILES = int(os.environ.get("THIELE_FUZZ_FILES", "1000"))

AGES = range(6)
SOUND = [
    [
        ["Title"],
        ["", "Male", "", "Female"],
        ["age", "qx", "lx", "qx"],
        *rows_of(AGES, MALE, survivors(MALE), FEMALE),
    ],
    [["sex", "age", "qx"], *([sex, age, MALE[age]] for sex in "MF" for age in AGES)],
    [["x", "q[x]", "q[x]+1", "qx+2", "x+2"], *rows_of(AGES, FEMALE, FEMALE[1:], MALE[2:], range(2, 8))],
    [["x", "l[x]", "lx+1"], *rows_of(AGES, survivors(MALE), survivors(MALE)[1:])],
    [
        ["Issue age", 1, 2],
        *rows_of(AGES, FEMALE, MALE),
        ["Ultimate"],
        ["Age", "qx"],
        *rows_of(range(9), MALE),
    ],
    [["Age", *AGES], ["qx", *MALE[:6]]],
    [["Age", "ex"], [0, 2.5], [1, 1.6], [2, 0.7]],
    [
        *(["Table Name:", "T"], ["Table #", 1], ["Row, Column (if applicable)->AxisName:", "Age"]),
        *(["Row\\Column", 1], *rows_of(AGES, MALE)),
    ],
]
WORDS = [
    *(
        "",
        "age",
        "x",
        "x+2",
        "Att. age",
        "qx",
        "lx",
        "Lx",
        "ex",
        "mx",
        "q[x-1]+1",
        "ult",
        "death rate",
        "value",
    ),
    *(
        "0",
        "1",
        "2",
        "200",
        "201",
        "110+",
        "0-1",
        "-1",
        "(1)",
        "1e308",
        "1e-320",
        "1.000",
        "1,000",
        "5%",
        "2020",
    ),
    *("nan", "#N/A", "—", "²", "٣", '"', "\n", "\0", "9" * 400, "Male", "sex", "Note:", "Table #"),
]
HINTS = {
    "kind": ["qx", "lx", "ex"],
    "unit": ["percent", "probability"],
    "min_age": [0, 200],
    "select_by": ["entry_age", "attained_age"],
    "age_column": ["A", "B", "age"],
    "columns": [("B",), ("qx", "C")],
}


def damaged(chance):
    rows = [list(row) for row in chance.choice(SOUND)]
    for _ in range(chance.randint(1, 4)):
        row, column, word = chance.randrange(len(rows)), chance.randrange(5), chance.choice(WORDS)
        match chance.randrange(8):
            case 0:
                rows = rows[:row] + rows[row + 1 :] or rows
            case 1:
                rows.insert(row, list(chance.choice(chance.choice(SOUND))))
            case 2:
                rows[row:] = [[*cells[:column], word, *cells[column + 1 :]] for cells in rows[row:]]
            case 3:
                rows = [cells[: column + 1] + cells[column:] for cells in rows]
            case 4:
                rows += [list(cells) for cells in chance.choice(SOUND)]
            case _:
                rows[row][column : column + 1] = [word]
    return as_csv(rows, chance.choice([",", ",", ";", "\t", "   ", " "]))


def test_damaged_files_are_read_or_refused():
    chance, read = random.Random(1), 0
    for _ in range(FILES):
        data = damaged(chance)
        hints = Hints(
            **{name: chance.choice(values) for name, values in HINTS.items() if chance.random() < 0.08}
        )
        try:
            tables = read_tables(data, hints).tables
        except InputError:
            continue
        except Exception as error:
            raise AssertionError(f"{data!r} with {hints}") from error
        assert len({found.name for found in tables}) == len(tables) > 0, data
        read += 1
    assert FILES / 10 < read < FILES
