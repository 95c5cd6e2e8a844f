"""The commands that pip puts on the PATH. Each gives way to the program of its name."""

import os
import signal
import sys
from typing import NoReturn

from ._library import program


def _become(name: str) -> NoReturn:
    # Python ignores these, and the program would inherit that.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    os.environ.setdefault("OFCNET_PYTHON", sys.executable)  # runs a law that is a .py file
    os.execv(program(name), [name, *sys.argv[1:]])


def ofcnet() -> NoReturn:
    _become("ofcnet")


def gridsim() -> NoReturn:
    _become("gridsim")


def bus_agent() -> NoReturn:
    _become("bus-agent")
