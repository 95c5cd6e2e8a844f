"""Loads a law, checks what it declares, and works out its gains' defaults."""

import contextlib
import importlib.util
import inspect
import linecache
import math
import os
import re
import sys
import threading
import traceback
import types
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from . import _types
from ._gains import Gain, Grid, GridLine, GridUnit
from ._layout import MAX_VALUES, CBus, CGridLine, CGridUnit, CTuning

LONGEST_NAME = 64

_loading = threading.RLock()  # the path for imports belongs to all threads


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """A law may import the files beside it. One for examples/agent.py need not bring frames.py.

    They are forgotten afterwards, since the next law may have other files of the same names.
    """
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    if "frames" not in before and not importlib.util.find_spec("frames"):
        sys.modules["frames"] = _types
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        for name in set(sys.modules) - before:
            file = getattr(sys.modules[name], "__file__", None)
            if name == "frames" or file == str(folder / f"{name}.py"):
                del sys.modules[name]


def _run_file(path: Path, source: str) -> types.ModuleType:
    """Runs the text anew each time, so that an edit takes effect and leaves no cache behind."""
    module = types.ModuleType("ofcnet_law_" + re.sub(r"\W", "_", str(path)))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look a class's module up
    linecache.cache[str(path)] = (len(source), None, source.splitlines(True), str(path))
    with _loading, _importing_from(path.parent):
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


class Definition:
    """A law's class, with the attributes that it may declare."""

    def __init__(self, law: Any, usual_name: str) -> None:
        if not inspect.isclass(law) or not callable(getattr(law, "step", None)):
            raise TypeError("a law must be a class with __init__(bus, now, inbox) and "
                            "step(bus, now, inbox); in a file, call it Law")
        self.make: Any = law
        self.name = getattr(law, "name", re.sub(r"[^\w-]", "_", usual_name[:LONGEST_NAME],
                                                flags=re.ASCII))
        self.gains: Sequence[Gain] = getattr(law, "gains", ())
        self.value_count = MAX_VALUES if getattr(law, "talks", True) else 0
        self.needs_lines = bool(getattr(law, "needs_lines", self.value_count > 0))
        unwatched = getattr(law, "unwatched_values", ())
        if not isinstance(unwatched, Sequence) or not all(
                position in range(MAX_VALUES) for position in unwatched):
            raise TypeError("a law's `unwatched_values` must be a list of positions in a message, "
                            f"from 0 to {MAX_VALUES - 1}")
        self.unwatched_values = sum(1 << i for i in range(MAX_VALUES) if i in unwatched)
        self.uses_built_in_gains = bool(
            getattr(law, "uses_built_in_gains", not hasattr(law, "gains")))
        if not isinstance(self.name, str):
            raise TypeError("a law's `name` must be a string")
        if not isinstance(self.gains, Sequence) or not all(
                isinstance(gain, Gain) for gain in self.gains):
            raise TypeError("a law's `gains` must be a list of ofcnet.laws.Gain")

    @classmethod
    def from_source(cls, path: Path, source: str) -> "Definition":
        return cls(getattr(_run_file(path, source), "Law", None), path.stem)

    @classmethod
    def from_file(cls, path: "str | os.PathLike[str]") -> "Definition":
        whole_path = Path(path).absolute()
        return cls.from_source(whole_path, importlib.util.decode_source(whole_path.read_bytes()))

    def tune(self, tuning: CTuning, units: Sequence[CGridUnit], lines: Sequence[CGridLine],
             given: Sequence[float]) -> list[list[float]]:
        """For each gain, its default at each bus, unit or line."""
        grid = Grid(
            tuning.tick_s, tuning.bus_count,
            [GridUnit(unit.bus, unit.is_controlled, unit.p0_mw, unit.min_mw, unit.max_mw,
                      unit.droop_mw_per_hz, unit.cost.terms[:unit.cost.term_count], unit.curvature)
             for unit in units],
            [GridLine(line.from_bus, line.to_bus, line.susceptance_mw_per_rad, line.is_limited)
             for line in lines],
            tuning.price, tuning.response_mw, tuning.mixing_rounds, tuning.radius_hops,
            tuning.shortest_time_constant_s,
            {gain.name: value for gain, value in zip(self.gains, given) if not math.isnan(value)})
        return [gain.defaults(grid) for gain in self.gains]

    def blame(self, caller: CBus | CTuning) -> str:
        """The sentence that goes with a traceback."""
        place = (f"at bus {caller.id}, at {caller.tick * caller.tick_s:.10g} s"
                 if isinstance(caller, CBus) else "while it tuned its gains")
        return f"The law {self.name} failed {place}."


def laws_own_frames(error: BaseException) -> types.TracebackType | None:
    """The traceback from the first frame that is not in this package."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_globals.get("__package__") == __package__:
        frames = frames.tb_next
    return frames


def describe(error: BaseException) -> bytes:
    """One line for a run's summary: the exception, and where in the law it came from."""
    text = type(error).__name__ + (f": {error}" if str(error) else "")
    frames = traceback.extract_tb(laws_own_frames(error))
    if frames:
        last = [frame for frame in frames if frame.filename == frames[0].filename][-1]
        text += f" ({Path(last.filename).name}, line {last.lineno})"
    return " ".join(text.replace("\0", " ").split()).encode(errors="replace")
