import csv
import json
from pathlib import Path

import pytest

from thiele.app.cli import main

BASIS = {"mortality": "ch-1968-73-male", "interest": 0.03}
BOOK = "Nr;product;age;term;duration;sum_insured\n001;endowment;40;25;10;100000\n002;term;35;20;5;250000\n"
BAD_ROW = "\x1b[2J;term;35;20;25;1000\n"


@pytest.fixture
def value(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder with a book and a basis, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    Path("basis.json").write_text(json.dumps(BASIS))

    def value(*arguments, book=BOOK):
        Path("book.csv").write_text(book)
        return main(
            ["value", "book.csv", "--basis", "basis.json", "--columns", "id=Nr", *arguments]
        ), *capsys.readouterr()

    return value


def test_the_command_gives_the_answer_of_the_service(value, valued):
    code, output, _ = value("--json", "--group-by", "product", "--scenarios", "interest_up", "--run-off")
    options = {
        "group_by": ["product"],
        "scenarios": ["interest_up"],
        "run_off": True,
        "columns": {"id": "Nr"},
    }
    assert (code, json.loads(output)) == (0, valued(BOOK, detail=False, **options))


def test_the_summary_and_the_results_file(value, valued):
    code, output, errors = value(
        "--out", "out.csv", "--group-by", "product", "--run-off", "--scenarios", "interest_up"
    )
    answer = valued(BOOK, columns={"id": "Nr"})
    assert (code, errors) == (0, "")
    assert f"Net reserve {answer['totals']['net_reserve']:,.2f}" in " ".join(output.split())
    with Path("out.csv").open() as file:
        written = [(row["id"], float(row["net_reserve"])) for row in csv.DictReader(file)]
    assert written == [(result["id"], result["net_reserve"]) for result in answer["results"]]


def test_a_bad_row_fails_the_run_and_leaves_the_last_results(value):
    Path("out.csv").write_text("last year")
    code, output, errors = value("--out", "out.csv", book=BOOK + BAD_ROW)
    assert (code, output, Path("out.csv").read_text()) == (2, "", "last year")
    assert "Line 4" in errors
    assert "\x1b" not in errors
    assert sorted(path.name for path in Path().iterdir()) == ["basis.json", "book.csv", "out.csv"]
    code, output, _ = value("--on-error", "skip", book=BOOK + BAD_ROW)
    assert (code, "Rows rejected 1" in " ".join(output.split())) == (0, True)


def test_the_basis_file_may_be_a_whole_request(value):
    Path("basis.json").write_text(json.dumps({"basis": BASIS, "methods": ["zillmer"]}))
    assert "Zillmer reserve" in value()[1]


def test_a_request_for_detail_needs_a_results_file(value):
    Path("basis.json").write_text(json.dumps({"basis": BASIS, "detail": True}))
    code, _, errors = value()
    assert (code, "Give --out" in errors) == (2, True)
    assert value("--out", "out.csv")[0] == 0
    assert len(Path("out.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--out", "book.csv"], "the book itself"),
        (["--out", "out.ods"], ".csv, .parquet or .xlsx"),
        (["--out", "missing/out.csv"], "no folder"),
        (["--basis", "missing.json"], "missing.json"),
        (["--basis", "book.csv"], "not JSON"),
        (["--basis", "office"], "no stored basis"),
        (["--valuation-date", "31.12.2026"], "YYYY-MM-DD"),
        (["--group-by", "agent"], "--group-by: The file has no such column"),
        (["--where", "agent=7"], "--where agent: The file has no such column"),
        (["--defaults", "premium_term=0"], "--defaults premium_term: It must be"),
    ],
)
def test_bad_arguments_get_one_clear_message(value, arguments, words):
    code, _, errors = value(*arguments)
    assert code == 2
    assert words in errors
