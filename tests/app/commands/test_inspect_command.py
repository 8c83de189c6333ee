"""From `thiele inspect` through a corrected file of options to `thiele value`."""

import json
from pathlib import Path

import openpyxl
import pytest

from thiele.app.cli import main

EXPORT = """Nr;Tarif;Status;Alter;Laufzeit;Dauer;Summe
1;R;aktiv;40;20;5;1000
2;KLV;aktiv;40;20;5;1000
3;R;storniert;1;1;1;1
"""
BASIS = {"mortality": "sult", "interest": 0.03}


@pytest.fixture
def thiele(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("export.csv").write_text(EXPORT)
    Path("basis.json").write_text(json.dumps(BASIS))
    return lambda command, *arguments: (main([command, "export.csv", *arguments]), *capsys.readouterr())


def test_the_options_are_written_corrected_and_used(thiele):
    code, printed, findings = thiele("inspect")
    assert (code, "age (guessed)" in findings) == (0, True)
    assert thiele("inspect", "--out", "options.json")[1].strip() == findings.strip()
    options = json.loads(Path("options.json").read_text())
    assert options == json.loads(printed) == json.loads(thiele("inspect", "--json")[1])["suggested"]

    options["values"]["Tarif"]["R"] = {"product": "term"}
    Path("options.json").write_text(json.dumps(options | {"basis": BASIS}))
    code, report, _ = thiele(
        "value", "--options", "options.json", "--keep", "Tarif", "--out", "reserves.xlsx"
    )
    lines = [line.split() for line in report.splitlines()]
    assert (code, ["Net", "reserve", "200.94"] in lines, ["Rows", "excluded", "1"] in lines) == (
        0,
        True,
        True,
    )
    results = openpyxl.load_workbook("reserves.xlsx")["Results"].values
    assert [row[-1] for row in results] == ["Tarif", "R", "KLV", "R"]

    code, _, errors = thiele("inspect", "--out", "options.json")
    assert (code, "This file exists" in errors) == (2, True)


def test_flags_give_the_same_options_and_add_to_a_files(thiele):
    Path("options.json").write_text(
        json.dumps({"where": {"Status": ["aktiv"]}, "defaults": {"product": "annuity"}})
    )
    flags = ["--values", 'Tarif={"R": {}, "KLV": {"product": "endowment"}}', "--where", "Alter=40,1"]
    flags += [
        "--defaults",
        "product=term",
        "deferral=0",
        "--csv-like-input",
        "--out",
        "reserves.csv",
        "--json",
    ]
    answer = json.loads(thiele("value", "--basis", "basis.json", "--options", "options.json", *flags)[1])
    assert (answer["totals"]["net_reserve"], answer["excluded"]) == (pytest.approx(200.937857, abs=5e-7), 1)
    assert Path("reserves.csv").read_text().startswith("id;net_premium;")


def test_a_valuation_needs_a_basis(thiele):
    code, _, errors = thiele("value")
    assert (code, errors.startswith("thiele: --basis")) == (2, True)


def test_a_second_inspection_keeps_the_rest_of_the_options(thiele):
    Path("first.json").write_text(json.dumps({"basis": BASIS, "methods": ["gross"]}))
    options = json.loads(thiele("inspect", "--options", "first.json")[1])
    assert (options["basis"], options["methods"], options["columns"]["age"]) == (BASIS, ["gross"], "Alter")
