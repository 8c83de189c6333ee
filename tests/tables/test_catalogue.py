import re
from importlib.util import find_spec

import numpy as np
import pytest

from scripts.build_catalogue import build
from thiele.tables import catalogue

IDS = list(catalogue.tables())
SWISS_PERIODS = [id.removesuffix("-male") for id in IDS if re.fullmatch(r"ch-.*\d-male", id)]


def expectancy(table_id, age):
    table = catalogue.load_table(table_id)
    return np.cumprod(1 - table.qx[age - table.min_age :]).sum() + 0.5


def test_there_are_over_thirty_real_tables_and_each_has_its_source():
    real = [entry for entry in catalogue.tables().values() if entry.id != "sult"]
    assert len(real) > 30
    for entry in (*real, *catalogue.scales().values()):
        assert re.fullmatch(rf".+: .+\. SOA table {entry.soa_id}\.", entry.source)
    assert len({catalogue.load_table(entry.id).digest for entry in real}) == len(real)


@pytest.mark.parametrize("table_id", IDS)
def test_a_table_makes_sense(table_id):
    entry, table = catalogue.tables()[table_id], catalogue.load_table(table_id)
    assert (entry.min_age, entry.max_age) == (table.min_age, table.max_age)
    adult = np.log(table.qx[30 - table.min_age : 90 - table.min_age])
    # A misprint stands out from its neighbours: the one in SOA table 34032 does so by 0.11.
    assert np.abs(adult[1:-1] - (adult[:-2] + adult[2:]) / 2).max() < 0.1
    assert np.all(np.diff(adult[20:]) > 0)
    assert 8 < expectancy(table_id, 65) < 25
    if table_id.endswith("-female"):
        assert expectancy(table_id, 40) > expectancy(table_id.replace("female", "male"), 40)


@pytest.mark.parametrize("sex", ["male", "female"])
def test_swiss_lives_lengthen_with_every_period(sex):
    expectancies = [expectancy(f"{period}-{sex}", 0) for period in SWISS_PERIODS]
    assert len(expectancies) == 14
    assert np.all(np.diff(expectancies) > 0)


@pytest.mark.parametrize("table_id", [id for id in IDS if catalogue.tables()[id].select_years])
def test_selection_lowers_mortality(table_id):
    table = catalogue.load_table(table_id)
    for entry_age in range(30, 70):
        row = table.select.qx[entry_age - table.select.min_age]
        ultimate = table.qx[entry_age - table.min_age :][:25]
        assert np.all(row <= ultimate)
        assert row[0] < 0.8 * ultimate[0]


def test_sult_is_the_textbook_table():
    # Dickson, Hardy and Waters: l20 = 100,000 and l65 = 94,579.7.
    sult = catalogue.load_table("sult")
    assert 100_000 * np.prod(1 - sult.qx[20:65]) == pytest.approx(94_579.7, abs=0.05)
    assert (sult.min_age, sult.max_age, sult.qx[-1]) == (0, 130, 1)


def test_scale_g2():
    assert catalogue.load_scale("g2-male").rates[[0, 65, 105], 0].tolist() == [0.01, 0.015, 0]
    assert catalogue.load_scale("g2-female").rates[[0, 65, 105], 0].tolist() == [0.01, 0.013, 0]


@pytest.mark.skipif(find_spec("pymort") is None, reason="needs the soa extra")
def test_the_data_files_are_what_the_script_builds():
    assert {path.name: path.read_text(encoding="utf-8") for path in catalogue.DATA.iterdir()} == build()
