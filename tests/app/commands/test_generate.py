"""`thiele generate`."""

from datetime import date

import pyarrow.csv
import pyarrow.parquet
import pytest

from thiele.app.books.made_up import MadeUpBook
from thiele.app.cli import main
from thiele.core.contracts.dates import entry_age, policy_time


def generate(path, *arguments):
    assert main(["generate", str(path), *map(str, arguments)]) == 0
    return path


def test_a_seed_gives_the_same_policies_in_any_format_and_size(tmp_path):
    folder = pyarrow.parquet.read_table(generate(tmp_path / "parts", "--policies", 70_000, "--partitions", 3))
    whole = pyarrow.parquet.read_table(generate(tmp_path / "book.parquet", "--policies", 70_000))
    ids_as_text = pyarrow.csv.ConvertOptions(column_types={"id": "string"})
    short = pyarrow.csv.read_csv(
        generate(tmp_path / "book.csv", "--policies", 50), convert_options=ids_as_text
    )
    other = pyarrow.parquet.read_table(generate(tmp_path / "other.parquet", "--policies", 50, "--seed", 2))
    assert len(list((tmp_path / "parts").iterdir())) == 3
    assert folder == whole
    assert len(whole["id"].unique()) == 70_000
    assert short.to_pylist() == whole.slice(0, 50).to_pylist() != other.to_pylist()


def test_the_dates_give_the_plain_books_ages_and_durations():
    plain, dated = (next(MadeUpBook(kind).batches(0, 3000)).to_pylist() for kind in ("plain", "dated"))
    for row, dates in zip(plain, dated, strict=True):
        assert entry_age(dates["birth_date"], dates["issue_date"], "nearest") == row["age"]
        assert policy_time(dates["issue_date"], date(2026, 12, 31))[0] == row["duration"]


@pytest.mark.parametrize(("name", "words"), [("real.csv", "exists"), ("book.xlsx", ".csv or .parquet")])
def test_it_overwrites_nothing_and_guesses_no_format(tmp_path, capsys, name, words):
    (tmp_path / "real.csv").write_text("id\n")
    assert main(["generate", str(tmp_path / name)]) == 2
    assert words in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["id\n"]
