"""Writes the grid file of an ANDES case, or serves the case as an external plant.

examples:
  python -m ofcnet.andes grid ieee39/ieee39_full.xlsx --out andes39.json
  python -m ofcnet.andes serve ieee39/ieee39_full.xlsx --listen 5600
"""

import argparse
import json
import logging
import os
import shutil
import signal
import sys
from pathlib import Path

from .._errors import Error, InputError

try:
    import andes

    from ._case import Case
    from ._plant import Plant
    from ._server import Keys, find_endpoint, log, serve
except ModuleNotFoundError as missing:
    sys.exit(f"ofcnet.andes: {missing}; install the package with its extra, as ofcnet[andes]")

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m ofcnet.andes", description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    grid = commands.add_parser("grid", help="write the grid file that matches the case")
    plant = commands.add_parser("serve", help="serve the case to one run after another")
    for command, action in (grid, write_grid), (plant, serve_case):
        command.set_defaults(action=action)
        command.add_argument("case", help="a file, or the name of a case that comes with ANDES")
        command.add_argument("--dyr", metavar="FILE", help="the dynamic data of a PSS/E case")
    grid.add_argument("--out", metavar="FILE", type=Path, required=True)
    grid.add_argument("--force", action="store_true", help="replace the file if it exists")
    plant.add_argument("--listen", metavar="HOST[:PORT]", default="127.0.0.1",
                       help="the address to listen on (127.0.0.1, and any free port)")
    plant.add_argument("--keys", metavar="PATH", type=Path,
                       help="encrypt with this key file, or plant.key in this folder")
    plant.add_argument("--insecure", action="store_true",
                       help="allow listening beyond loopback without keys")
    return parser.parse_args()


def load_and_tell(arguments: argparse.Namespace) -> Case:
    case = Case(arguments.case, arguments.dyr)
    for note in case.notes:
        log(f"note: {note}")
    return case


def replace_file(path: Path, text: str) -> None:
    """Through a draft, so that a full disk leaves the old file whole."""
    path = path.resolve()
    draft = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        draft.write_text(text)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_grid(arguments: argparse.Namespace) -> None:
    out: Path = arguments.out
    if out.is_file() and not arguments.force:
        raise InputError(f"{out}: the file exists; add --force to replace it")
    text = json.dumps(load_and_tell(arguments).grid, indent=2) + "\n"
    try:
        if out.exists() and not out.is_file():
            out.write_text(text)  # a pipe or a device
        else:
            replace_file(out, text)
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}") from error


def serve_case(arguments: argparse.Namespace) -> None:
    keys = Keys(arguments.keys) if arguments.keys else None
    endpoint = find_endpoint(arguments.listen, is_protected=bool(keys or arguments.insecure))
    plant = Plant(load_and_tell(arguments), lambda: Case(arguments.case, arguments.dyr))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        serve(endpoint, keys, plant.answer)
    except KeyboardInterrupt:
        pass  # the ordinary way to end a server


def main() -> int:
    arguments = parse_arguments()
    andes.config_logger(stream_level=logging.ERROR, file=False)
    try:
        arguments.action(arguments)
    except Error as error:
        log(str(error))
        return EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILED
    return 0


if __name__ == "__main__":
    sys.exit(main())
