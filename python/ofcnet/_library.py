"""Finds libofcnet and the programs: inside the installed package, or in a checkout's build."""

import ctypes
import functools
import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def _find(folder_in_build: str, name: str) -> Path:
    installed = PACKAGE / "_engine"
    build = PACKAGE.parent.parent / os.environ.get("OFCNET_BUILD", "build")
    path = (installed if installed.is_dir() else build / folder_in_build) / name
    if not path.is_file():
        raise FileNotFoundError(
            f"{path} is missing; in a checkout of ofcnet, run `pip install .` or scripts/build")
    return path


def program(name: str) -> Path:
    """The path of ofcnet, gridsim or bus-agent."""
    return _find("bin", name)


@functools.cache
def library() -> ctypes.CDLL:
    """Loads libofcnet at the first call."""
    return ctypes.CDLL(str(_find("lib", "libofcnet.so.1")))
