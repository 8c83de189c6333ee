"""`thiele inspect`: see how a book's file is understood, and write a first file of options for it."""

import argparse
import json
import sys
from pathlib import Path

from thiele.app.commands import Subparsers
from thiele.app.commands.book_options import add_reading_options, named_by_flags, options_file, request_of
from thiele.core.errors import InputError


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "inspect",
        help="see how a book's file is read, and get options for it",
        description="Look at a book as POST /v1/portfolio/inspect does. The options that it seems to need go "
        "to standard output, as a file for `thiele value --options`, and the findings to standard error.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK", help="CSV, gzipped CSV, a workbook or Parquet")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the options to this new file")
    parser.add_argument("--json", action="store_true", help="print the service's answer instead")
    add_reading_options(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    import orjson

    from thiele.app.api.portfolio.inspection import inspection_answer
    from thiele.app.commands.report import inspection_report
    from thiele.app.library.library import Library
    from thiele.app.settings import load_settings

    if options.book.is_dir():
        raise InputError(str(options.book), "This is a folder. Give one of its files.")
    if options.out is not None and options.out.exists():
        raise InputError("--out", "This file exists, and may hold your corrections. Give another name.")
    reading = request_of(options).inspecting(Library.open(load_settings().data_dir))
    with named_by_flags(options.book), options.book.open("rb") as file:
        answer = inspection_answer(file, reading)
    suggested = json.dumps(options_file(options) | answer["suggested"], indent=2, ensure_ascii=False).encode()
    if options.out is not None:
        options.out.write_bytes(suggested + b"\n")
    if options.json:
        print(orjson.dumps(answer, option=orjson.OPT_INDENT_2).decode())
    elif options.out is not None:
        print(inspection_report(answer))
    else:
        print(inspection_report(answer), end="\n\n", file=sys.stderr)
        print(suggested.decode())
    return 0
