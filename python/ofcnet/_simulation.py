"""Runs in virtual time: whole, or a tick at a time."""

import ctypes
import json
import operator
import time
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._api import State, Trace, api, decode, encode
from ._errors import InputError, InputWarning, ResultWarning, RunError, warn
from ._result import Result
from ._scenario import Json, LawChoice, Scenario, Settings, Source, to_json
from ._signals import AXIS_OF_MEMBER, Array, Signals, read_member

# Python sees Ctrl-C only between calls, so a call into the library should last about this long.
CALL_S = 0.02


class Engine:
    """Owns a struct ofcnet_simulation."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.handle = ctypes.c_void_p()
        weakref.finalize(self, api().ofcnet_simulation_destroy, self.handle).atexit = False
        scenario.call(api().ofcnet_simulation_create, scenario.handle, self.handle)
        self.state: State = api().ofcnet_simulation_state(self.handle).contents

    @property
    def is_over(self) -> bool:
        return bool(self.state.has_diverged or self.state.tick >= self.state.last_tick)

    def views(self) -> dict[str, Array]:
        """The library's own arrays, which must not outlive this object."""
        time_s = ctypes.pointer(ctypes.c_double.from_buffer(self.state, State.time_s.offset))
        views = {"time_s": np.ctypeslib.as_array(time_s, (1,)).reshape(())}
        for member, axis in AXIS_OF_MEMBER.items():
            count = getattr(self.state, f"{axis}_count")
            views[member] = np.ctypeslib.as_array(getattr(self.state, member), (count,))
        return views

    def advance(self, tick_count: int, traces: "ctypes.Array[Trace] | None" = None) -> int:
        """Returns how many of the ticks were recorded."""
        recorded = 0
        batch = 1
        while tick_count > 0 and not self.is_over:
            batch = min(batch, tick_count)
            started_s = time.perf_counter()
            recorded += api().ofcnet_simulation_run(self.handle, batch, traces, len(traces or ()))
            self.scenario.check_law()
            tick_count -= batch
            batch = batch * 2 if time.perf_counter() - started_s < CALL_S else max(1, batch // 2)
        return recorded

    def finish(self, traces: "ctypes.Array[Trace] | None" = None) -> int:
        return self.advance(self.state.last_tick - self.state.tick, traces)

    def summary(self) -> Json:
        summary: Json = json.loads(decode(api().ofcnet_simulation_summary(self.handle)))
        return summary


class Simulation(Signals[Array]):
    """A run that you step yourself. It starts at rest, before tick 0.

    The arguments are those of `sim`. Each array is a copy, taken at the latest tick.
    """

    def __init__(self, scenario: Source, law: LawChoice | None = None,
                 set: Settings | None = None) -> None:
        loaded = Scenario(scenario, law, set)
        loaded.warn_of_notes()
        self._engine = Engine(loaded)
        self._views = self._engine.views()
        state = self._engine.state
        self.tick_s: float = state.tick_s
        self.duration_s: float = state.last_tick * state.tick_s
        self.nominal_hz: float = state.nominal_hz
        self.buses: tuple[int, ...] = tuple(state.bus_ids[:state.bus_count])
        self.units = tuple(map(decode, state.unit_names[:state.unit_count]))
        self.lines = tuple(map(decode, state.line_names[:state.line_count]))

    def __repr__(self) -> str:
        return f"<Simulation of {len(self.buses)} buses at {self.time_s:g} s>"

    def __reduce__(self) -> str:
        raise TypeError("a Simulation cannot be copied or pickled; the Result of its run() can")

    @property
    def tick(self) -> int:
        """The latest tick; -1 before the first step."""
        return int(self._engine.state.tick)

    @property
    def time_s(self) -> float:
        return float(self._engine.state.time_s)

    @property
    def is_over(self) -> bool:
        """Whether the run has reached the scenario's duration, or has diverged."""
        return self._engine.is_over

    @property
    def has_diverged(self) -> bool:
        """If so, the summary's `failure` says why, and the arrays mean nothing."""
        return bool(self._engine.state.has_diverged)

    @property
    def scenario(self) -> Json:
        """The scenario with its grid and the settings in place, but without applied events."""
        return self._engine.scenario.document()

    @property
    def summary(self) -> Json:
        """What `ofcnet sim --json` prints, for the run so far."""
        return self._engine.summary()

    def _read(self, member: str) -> Array:
        return read_member(self._views, member, self.nominal_hz)

    def step(self, ticks: int = 1) -> bool:
        """Runs this many ticks, or up to the end. False, having done nothing, once it is over."""
        if operator.index(ticks) < 1:
            raise InputError(f"ticks: expected at least 1, not {ticks}")
        was_over = self.is_over
        self._engine.advance(operator.index(ticks))
        return not was_over

    def apply(self, event: Mapping[str, Any]) -> None:
        """Takes an event as a scenario writes it, such as {"trip": {"unit": "IBR1"}}.

        It happens at the next tick, or at its "at_s" if that is later.
        """
        engine = self._engine
        engine.scenario.call(api().ofcnet_simulation_apply, engine.handle,
                             encode(to_json(event, "event")))
        if note := decode(api().ofcnet_simulation_note(engine.handle)):
            warn(note, InputWarning)

    def run(self) -> Result:
        """Runs to the end. The result's signals start here; its summary is of the whole run."""
        state = self._engine.state
        room = (state.last_tick - state.tick) // state.telemetry_ticks + 2
        try:
            rows = {member: np.empty((room, *view.shape), view.dtype)
                    for member, view in self._views.items()}
        except MemoryError:
            raise RunError(f"no memory for {room} rows; set a larger telemetry_ms") from None
        traces = [Trace(view.ctypes.data, view.nbytes, rows[member].ctypes.data)
                  for member, view in self._views.items()]
        count = self._engine.finish((Trace * len(traces))(*traces))

        summary = self.summary
        for sentence in summary["warnings"]:
            warn(sentence, ResultWarning)
        if self.has_diverged:
            warn(f"The run diverged {summary['failure']}", ResultWarning)
        return Result(summary, self.scenario, {member: rows[member][:count] for member in rows},
                      {"bus": self.buses, "unit": self.units, "line": self.lines}, self.nominal_hz)


def sim(scenario: Source, law: LawChoice | None = None, set: Settings | None = None) -> Result:
    """Runs a scenario in virtual time, and gives the same numbers as `ofcnet sim`.

    scenario: the name of one that comes with ofcnet, a path, or a dict as in a scenario's file.
    law: in place of the scenario's: a built-in law's name, a .py or .so file, or a class.
    set: changes with the keys of --set, such as {"links.delay_ms": 200}. None removes a key.
    """
    return Simulation(scenario, law, set).run()
