"""`thiele serve`: run the service."""

import argparse
import gc

from thiele.app.commands import Subparsers, whole_number


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "serve",
        help="run the service",
        description="Run the service. Keys, stored tables and the rest are set by THIELE_* variables.",
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    parser.add_argument("--port", type=whole_number(0, 65535), default=8000, help="0 takes a free port")
    parser.add_argument(
        "--workers", type=whole_number(1, 256), default=1, help="processes: one for each core"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    gc.disable()  # Imports are quicker without it. It is on again once the application is built.
    from thiele.app.commands.server import serve

    serve(options.host, options.port, options.workers)
    return 0
