"""A Python law as a struct ofcnet_law, which libofcnet calls within this process."""

import ctypes
import inspect
import math
import os
import sys
from collections.abc import Callable, Generator
from typing import Any

from ._definition import Definition, describe
from ._gains import SCOPES
from ._layout import LAW_VERSION, Callback, CBus, CGain, CGridLine, CGridUnit, CLawStruct, CTuning
from ._seat import Seat, read_briefing

_memory_at: Callable[[int, int, int], memoryview] = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_int)(
        ("PyMemoryView_FromMemory", ctypes.pythonapi))
WRITABLE = 0x200


def _reach(address: int, size: int) -> memoryview:
    return _memory_at(address, size, WRITABLE) if size else memoryview(bytearray())


def _array(kind: Any, address: int, count: int) -> Any:
    return (kind * count).from_address(address) if count else []


class _Runner:
    """What the callbacks do. After an exception every step fails, until another run is tuned."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.seats: dict[int, Seat] = {}  # by the address of the bus
        self.error: BaseException | None = None
        self.failure = b""

    def tune(self, address: int) -> None:
        self.error = None
        tuning = CTuning.from_address(address)
        columns = self.definition.tune(
            tuning, _array(CGridUnit, tuning.units, tuning.unit_count),
            _array(CGridLine, tuning.lines, tuning.line_count),
            _array(ctypes.c_double, tuning.given, len(self.definition.gains)))
        for gain, column in enumerate(columns):
            defaults = tuning.defaults[gain]
            for i, value in enumerate(column):
                defaults[i] = value

    def step(self, address: int) -> None:
        if self.error:
            CBus.from_address(address).failure = self.failure
            return
        seat = self.seats.get(address)
        if not seat or seat.bus.briefing:
            seat = self._brief(address)
        seat.step()

    def _brief(self, address: int) -> Seat:
        """The node clears `state` when its law must start afresh."""
        bus = CBus.from_address(address)
        if not bus.state:
            memory = _reach(address, ctypes.sizeof(CBus))
            self.seats[address] = Seat(self.definition, memory, _reach)
            bus.state = address
        seat = self.seats[address]
        seat.briefing = read_briefing(bus.briefing)
        bus.briefing = None
        return seat

    def fail(self, error: BaseException, caller: CBus | CTuning | None) -> None:
        if not self.error:
            self.error = error
            self.failure = describe(error)
            if caller and isinstance(error, Exception):
                _add_note(error, self.definition.blame(caller))
        if caller:
            caller.failure = self.failure


def _add_note(error: Exception, note: str) -> None:
    if sys.version_info >= (3, 11):
        error.add_note(note)
    else:
        error.__cause__ = error.__cause__ or RuntimeError(note)


def _guarded(runner: _Runner, work: Callable[[int], None],
             layout: type[CBus] | type[CTuning]) -> Any:
    """A C callback from which no exception escapes, since ctypes would only print it.

    Python raises a KeyboardInterrupt on entering a function, before any `try` in it. A generator
    is inside its `try` already when it resumes.
    """

    def serve() -> Generator[None, int, None]:
        address = 0
        while True:
            try:
                while True:
                    address = 0
                    address = yield
                    work(address)
            except GeneratorExit:
                return
            except BaseException as error:
                runner.fail(error, layout.from_address(address) if address else None)

    server = serve()
    next(server)
    return Callback(server.send)


class CLaw:
    """Keeps a struct ofcnet_law alive. It serves one thread at a time."""

    def __init__(self, definition: Definition) -> None:
        self.name: str = definition.name
        self._runner = runner = _Runner(definition)
        gains = [CGain(gain.name.encode(), gain.help.encode(), SCOPES.index(gain.scope), gain.min,
                       gain.max, gain.above_min, math.nan) for gain in definition.gains]
        self._struct = CLawStruct(
            version=LAW_VERSION, name=definition.name.encode(),
            gains=(CGain * len(gains))(*gains) if gains else None, gain_count=len(gains),
            value_count=definition.value_count, needs_lines=definition.needs_lines,
            tune=_guarded(runner, runner.tune, CTuning), step=_guarded(runner, runner.step, CBus),
            is_scripted=True, uses_built_in_gains=definition.uses_built_in_gains,
            unwatched_values=definition.unwatched_values)
        self.pointer = ctypes.c_void_p(ctypes.addressof(self._struct))  # for ofcnet_changes.law

    def raise_if_failed(self) -> None:
        """Raises what the law raised, or a KeyboardInterrupt that came while it ran.

        Call it after creating a simulation, even if that failed, and after stepping one.
        """
        if self._runner.error:
            raise self._runner.error


def as_c_law(law: "type[Any] | str | os.PathLike[str]") -> CLaw:
    """Takes a law's class, or the path of a file that has a `class Law`."""
    if isinstance(law, (str, os.PathLike)):
        return CLaw(Definition.from_file(law))
    return CLaw(Definition(law, law.__name__ if inspect.isclass(law) else ""))
