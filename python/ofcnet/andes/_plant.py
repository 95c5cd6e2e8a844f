"""Steps an ANDES case as the external protocol asks; docs/external-plant.md has the messages."""

import math
from collections.abc import Callable

import numpy as np

from .._errors import RunError
from ._case import ADDS_BEFORE_DROOP, Case, Json

LONGEST_STEP_S = 0.02

# ANDES's own tolerance is 1e-4, and an angle that is so far off reads as 0.8 mHz over a tick.
TOLERANCE = 1e-6

# A step that is a hair too long is cut to the tick's end. One a hair too short needs another.
STEP_MARGIN = 1 + 1e-9


class Run:
    """One run of a case, from rest."""

    def __init__(self, case: Case, start: Json) -> None:
        grid = case.grid
        ends = [f"{line['from']}-{line['to']}" for line in grid["lines"]]
        for key, own, given in [
                ("buses", [bus["id"] for bus in grid["buses"]], start["buses"]),
                ("lines", ends, [name.partition("#")[0] for name in start["lines"]]),
                ("units", [unit["name"] for unit in grid["units"]], start["units"])]:
            if own != given:
                raise RunError(f"the run's {len(given)} {key} are not the {len(own)} of "
                               f"{case.name}; use the file from \"python -m ofcnet.andes grid\"")
        self._case = case
        self._system = system = case.system
        self._tick_s = start["tick_ms"] / 1000
        self._closed = [True] * len(case.lines)
        self._online = [True] * len(case.machines)
        self._angles = system.Bus.a.v.copy()
        self.tick = 0
        system.TDS.config.tol = TOLERANCE
        system.TDS.config.tstep = (
            STEP_MARGIN * self._tick_s / math.ceil(self._tick_s / LONGEST_STEP_S / STEP_MARGIN))

    def _switch(self, line_closed: list[bool], unit_online: list[bool]) -> None:
        for line, was, now in zip(self._case.lines, self._closed, line_closed, strict=True):
            if was != now:
                self._system.set_status("Line", line.idx, int(now))
        for machine, was, now in zip(self._case.machines, self._online, unit_online, strict=True):
            if now and not was:
                raise RunError(f"ANDES cannot synchronise {machine.idx} to the grid again")
            if was != now:
                self._system.set_status("SynGen", machine.idx, 0)
        if (line_closed, unit_online) != (self._closed, self._online):
            self._system.TDS.custom_event = True
        self._closed, self._online = line_closed, unit_online

    def _order(self, setpoint_mw: list[float]) -> None:
        for machine, mw in zip(self._case.machines, setpoint_mw, strict=True):
            if governor := self._case.governors.get(machine.idx):
                factor = governor["R"] if ADDS_BEFORE_DROOP[governor.model.class_name] else 1
                governor.model.paux0.v[governor.uid] = factor * mw / self._case.base_mva

    def _inject(self, injection_mw: list[float]) -> None:
        """Whichever load model the case has, each tick's load is sized for the present voltage."""
        loads, own = self._system.PQ, self._case.injections
        power = -np.array(injection_mw, dtype=float) / self._case.base_mva
        voltage = np.where(self._system.Bus.v.v > 0, self._system.Bus.v.v, 1)
        loads.Ppf.v[own] = power
        loads.Ipeq.v[own] = power / voltage
        loads.Req.v[own] = power / voltage**2

    def step(self, request: Json) -> None:
        if request["tick"] != self.tick:
            raise RunError(f"it is at tick {self.tick}, not {request['tick']}; "
                           "is another run using it?")
        self._switch(request["line_closed"], request["unit_online"])
        self._order(request["setpoint_mw"])
        self._inject(request["injection_mw"])

        # ANDES stops only if its time equals this exactly, which a multiple of the tick need not.
        solver = self._system.TDS
        solver.config.tf = float(self._system.dae.t) + self._tick_s
        self._angles = self._system.Bus.a.v.copy()
        solver.run(no_summary=True)
        if solver.busted:
            raise RunError(f"ANDES stopped: {solver.err_msg}")
        self.tick += 1

    def measure(self) -> Json:
        """A machine's bus has the rotor's speed, and any other the rate of change of its angle."""
        case, buses = self._case, self._system.Bus
        deviation_hz = (buses.a.v - self._angles) / (math.tau * self._tick_s)
        for machine, is_online in zip(case.machines, self._online):
            if is_online:
                deviation_hz[buses.idx2uid(machine["bus"])] = (
                    case.nominal_hz * (machine["omega"] - 1))
        in_service = [line.uid for line in case.lines]
        sent = case.base_mva * self._system.Line.a1.e[in_service]
        returned = case.base_mva * self._system.Line.a2.e[in_service]
        return {
            "tick": self.tick,
            "deviation_hz": deviation_hz.tolist(),
            "flow_mw": ((sent - returned) / 2).tolist(),
            "output_mw": [case.base_mva * machine["Pe"] for machine in case.machines],
            "voltage_pu": buses.v.v.tolist(),
            "angle_deg": np.degrees(buses.a.v - buses.a.v[0]).tolist(),
            "reactive_mvar": [case.base_mva * machine["Qe"] for machine in case.machines],
            "losses_mw": float((sent + returned).sum()),
        }


class Plant:
    """Answers the requests of one run after another. Each gets a freshly loaded case."""

    def __init__(self, first: Case, load: Callable[[], Case]) -> None:
        self._unused: Case | None = first
        self._load = load
        self._run: Run | None = None

    def answer(self, request: Json) -> Json:
        run, self._run = self._run, None  # so that a failure ends the run
        if request["type"] == "end":
            return {}
        if request["type"] == "start":
            run = Run(self._unused or self._load(), request)
            self._unused = None
        elif request["type"] != "step":
            raise RunError(f"unknown type of request {request['type']!r}")
        elif run is None:
            raise RunError("no run has started here")
        else:
            run.step(request)
        self._run = run
        return run.measure()
