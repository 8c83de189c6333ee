"""What the reader makes of rows or bytes."""

import pytest

from tests.tables.files import AGES, MALE, as_csv, rows_of
from thiele.core.errors import InputError
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.reader import read_tables

PLAIN = [["age", "qx"], *rows_of(AGES, MALE)]


def refusal(data, **hints):
    with pytest.raises(InputError) as caught:
        read_tables(data if isinstance(data, bytes) else as_csv(data), Hints(**hints))
    return caught.value


def rates(data, **hints):
    findings = read_tables(data if isinstance(data, bytes) else as_csv(data), Hints(**hints))
    return [found.table.qx.tolist() for found in findings.tables]
