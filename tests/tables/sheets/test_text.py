"""Kinds, encodings, delimiters and numbers."""

import random

import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from thiele.core.errors import InputError
from thiele.tables.sheets.delimiters import find_delimiter, split_lines
from thiele.tables.sheets.encodings import as_utf8, decode
from thiele.tables.sheets.kinds import file_kind
from thiele.tables.sheets.numbers import is_ambiguous, number_pattern, parse_number, shown_mark

TEXT = "id;name\n" + "1;plain\n" * 20 + "2;Zoé\n3;Müller €\n4;André"
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_text_is_the_same_in_any_encoding_and_any_chunks(encoding):
    data = TEXT.encode(encoding)
    assert (file_kind(data), decode(data)[0]) == ("text", TEXT)
    assert file_kind("\n<XTbML>".encode(encoding)) == "xml"
    for size in range(4, 40):
        chunks = [data[start : start + size] for start in range(0, len(data), size)]
        assert b"".join(as_utf8(chunks)).decode() == TEXT, size


def test_a_stream_that_changes_its_encoding_is_refused():
    with pytest.raises(InputError, match="another encoding"):
        list(as_utf8(["Müller, Hans\n".encode(), "Müller, Anna\n".encode("cp1252")]))


@pytest.mark.parametrize(
    "head", [b"", b" \n", b"\0" * 100, bytes(range(256)), b"%PDF-1.4", b"<html lang=en>"]
)
def test_files_that_no_reader_takes(head):
    with pytest.raises(InputError):
        file_kind(head)


@pytest.mark.parametrize(
    ("text", "delimiter"),
    [
        ("id,sum\n1,5\n2,6", ","),
        ("0;0,1;0,2\n1;0,3;0,4", ";"),
        ("Book 1, 2026\nZurich 2, Basel\nid;sum\n1;2,5\n2;3,5", ";"),
        ("id;name;sum\n1;Meier, Hans;5\n2;Muster, Anna;6", ";"),
        ("id,tags,sum\n1,a;b,5\n2,c;d,6", ","),
        ('id,note\n1,"a;b;c"\n2,"d;e;f"', ","),
        ("a,b,c\\t\t2020\nx,y,1\t0.5\nx,y,2\t0.6", "\t"),
        ('"qx"\n"0.1"\n"0.2"', ","),
        ("id|sum\n1|2,5", "|"),
        ("sep=;\n1,2,3;4", ";"),
        ("0,100 000\n1,99 500", ","),
        ("0  0,1\n1  0,2\n2  0,3", None),
        ("Table 1,\tmales\n" + "1 2 3\n" * 9, None),
    ],
)
def test_delimiters(text, delimiter):
    assert find_delimiter(text) == delimiter


def test_records_know_their_lines():
    assert list(split_lines('a,"b\nc"\r\n\r\nd, e', ",")) == [(1, ["a", "b\nc"]), (3, []), (4, ["d", "e"])]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("12", 12, 12),
        ("0.001", 0.001, None),
        (",5", None, 0.5),
        ("1.234", 1.234, 1234),
        ("1,234.5", 1234.5, None),
        ("1.234.567,5", None, 1234567.5),
        ("1'234.5", 1234.5, None),
        ("1\u202f234,5", None, 1234.5),
        ("1,00,000", 100000, None),
        ("0.001 23", 0.00123, None),
        ("1,2E-03", None, 0.0012),
        ("−3,5 %", None, -0.035),
        ("1.44‰", 0.00144, None),
        ("１２", 12, 12),
        *(
            (text, None, None)
            for text in ("", ".", "12 34", "1,23,4", "1_000", "0.5¹", "nan", "inf", "1e999")
        ),
    ],
)
def test_numbers(text, point, comma):
    assert (parse_number(text, "."), parse_number(text, ",")) == (point, comma)


def test_only_a_number_with_one_reading_shows_the_mark():
    assert shown_mark(["100.000", "12", "1.", "text"]) is None
    assert shown_mark(["100.000", "1.000.000"]) == ","
    assert shown_mark(["1,234", "0.5"]) == "."


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("0129.,' e-", max_size=8))
def test_ambiguity_is_two_values_and_pyarrow_agrees(text):
    values = [parse_number(text, mark) for mark in ".,"]
    assert is_ambiguous(text) == (None not in values and values[0] != values[1])
    if "e" not in text:
        matches = [pc.match_substring_regex(pa.scalar(text.strip()), number_pattern(m)).as_py() for m in ".,"]
        assert matches == [value is not None for value in values]


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp949", "계약번호;나이"),
        ("cp932", "契約;年齢"),
        ("euc-jp", "契約;年齢"),
        ("gb18030", "保单;年龄"),
        ("cp950", "保單;年齡"),
        ("windows-1252", "Größe;Süß;ÄÖÜäöü;³ª"),
        ("windows-1252", "AÇÃO;informações"),
        ("windows-1252", "Zoé"),
        ("utf-8", "나이;Größe"),
    ],
)
def test_an_encoding_is_told_by_its_words_and_reported(encoding, words):
    text, reported = f"id;1\n{words}\n", []
    data = text.encode(encoding)
    assert decode(data) == (text, encoding)
    assert b"".join(as_utf8([data[:5], data[5:]], reported.append)).decode() == text
    assert reported == [encoding]


def test_no_western_words_pass_for_east_asian_ones():
    letters = "abcdeilnorstu 0123456789ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜßàáâãäåæçèéêëíîïñóôõöøùúûü€’–°"
    chance = random.Random(1)
    for _ in range(20_000):
        data = ("é;" + "".join(chance.choices(letters, k=8))).encode("cp1252")
        assert decode(data)[1] == "windows-1252", data
