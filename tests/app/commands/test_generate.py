"""`thiele generate`."""

import hashlib
import json
from datetime import date

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

from tests.made_up_rows import YEAR_END, YEAR_END_FILE, policy_of, sample_of, year_end_request
from thiele.app.books.made_up import MadeUpBook, write_csv
from thiele.app.cli import main
from thiele.core.contracts.dates import entry_age, whole_months


def age_at(born, issued):
    return entry_age(born.toordinal(), issued.toordinal(), "nearest")


def generate(path, *arguments):
    assert main(["generate", str(path), *map(str, arguments)]) == 0
    return path


def table(kind, size=60_000):
    return pa.Table.from_batches(MadeUpBook(kind).batches(0, size))


@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ((), "7df154cb6b2b4671"),
        (("--kind", "rated"), "68efcb8ceb324289"),
        (("--kind", "dated"), "8a00864022bab4cd"),
        (("--kind", "mixed"), "b1b7ea169b132bc0"),
    ],
)
def test_the_released_kinds_keep_their_bytes(tmp_path, options, digest):
    book = generate(tmp_path / "book.csv", "--policies", 1000, *options)
    assert hashlib.sha256(book.read_bytes()).hexdigest().startswith(digest)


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
        assert age_at(dates["birth_date"], dates["issue_date"]) == row["age"]
        assert (
            whole_months(dates["issue_date"].toordinal(), date(2026, 12, 31).toordinal()) // 12
            == row["duration"]
        )


@pytest.mark.parametrize("kind", ["office", "year_end"])
def test_an_offices_csv_reads_back_with_its_lists(tmp_path, kind):
    made = table(kind, 5000)
    typed = pyarrow.csv.ConvertOptions(column_types=made.schema, strings_can_be_null=True)
    book = generate(tmp_path / "book.csv", "--policies", 5000, "--kind", kind)
    assert pyarrow.csv.read_csv(book, convert_options=typed) == made
    assert {type(json.loads(cell)) for cell in made["benefit_pattern"].drop_null().to_pylist()} == {list}


def test_the_year_end_is_the_office_with_dates_and_tariffs():
    for row, dated in zip(*(table(kind, 3000).to_pylist() for kind in ("office", "year_end")), strict=True):
        issued, born, second_born = map(dated.pop, ("issue_date", "birth_date", "second_life_birth_date"))
        tariff = max(name for name in YEAR_END["bases"] if name <= f"tariff_{issued.year}")
        assert dated.pop("premium_basis") == tariff
        assert row == dated | {
            "age": age_at(born, issued),
            "second_life_age": second_born and age_at(second_born, issued),
            "duration_months": 12 * (2026 - issued.year) + 12 - issued.month,
        }


def test_an_office_has_its_mix_and_only_states_that_its_contracts_can_be_in():
    rows = table("office", 20_000).to_pylist()
    ratings = ("rating_table", "extra_mortality", "flat_extra_per_mille")
    assert len({row["product"] for row in rows}) == 6
    assert 0.035 < sum(any(row[name] for name in ratings) for row in rows) / len(rows) < 0.045
    assert 0.09 < sum(row["second_life_age"] is not None for row in rows) / len(rows) < 0.11
    assert sum(row["premium_frequency"] in (2, 4, 12) for row in rows) / len(rows) > 0.6
    assert {(row["state"], row["second_life_status"]) for row in rows if row["state"]} == {
        ("first_dead", "last_survivor"),
        ("second_dead", "last_survivor"),
        ("dead", None),
    }
    assert {row["product"] for row in rows if row["state"] == "dead"} == {"fixed_term"}


def test_the_year_ends_policies_are_valued_on_the_example_without_a_warning(post):
    book = table("year_end")
    for row in book.take(sample_of(book, 20)).to_pylist():
        assert post("/v1/policy-value", **year_end_request(row))["warnings"] == []


@pytest.mark.parametrize("mortality", ["mw1-1883-unisex", "cso-2001-male"])
def test_the_offices_policies_are_valued_on_the_shortest_tables(post, mortality):
    book, basis = table("office"), {"mortality": mortality, "interest": 0.03}
    for row in book.take(sample_of(book, 10)).to_pylist():
        years, months = divmod(row["duration_months"], 12)
        policy, day = policy_of(row) | {"issue_date": "1980-01-01"}, date(1980 + years, 1 + months, 1)
        assert int(post("/v1/policy-value", basis=basis, policy=policy, date=str(day))["duration"]) == years


def test_the_example_request_values_a_book_from_the_command_line(tmp_path, capsys):
    names = ["product", "birth_date", "issue_date", "premium_basis", "term", "deferral", "sum_insured"]
    write_csv(tmp_path / "book.csv", names, MadeUpBook("year_end").batches(0, 500))
    assert main(["value", str(tmp_path / "book.csv"), "--basis", str(YEAR_END_FILE), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["count"] == 500
    assert 0 < answer["totals"]["zillmer_reserve"] < answer["totals"]["net_reserve"]


@pytest.mark.parametrize(("name", "words"), [("real.csv", "exists"), ("book.xlsx", ".csv or .parquet")])
def test_it_overwrites_nothing_and_guesses_no_format(tmp_path, capsys, name, words):
    (tmp_path / "real.csv").write_text("id\n")
    assert main(["generate", str(tmp_path / name)]) == 2
    assert words in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["id\n"]
