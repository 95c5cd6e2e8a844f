"""A Gymnasium environment, in which a policy takes the place of the control law.

It needs the extra `gym`. Importing this module registers the environment as "ofcnet/Grid-v0".
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._errors import InputError, RunError
from ._scenario import Json, Settings, Source
from ._signals import Array
from ._simulation import Simulation
from .laws import Briefing, Inbox, Measurement, Output

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("ofcnet.gym needs Gymnasium: pip install gymnasium") from error

__all__ = ["GridEnv"]

Observation: TypeAlias = dict[str, Array]

LARGEST_READING = 1e9  # noise has no bound, but Gymnasium asks for one
DIVERGED_SHARE = 0.1  # of the nominal frequency: a run that is this far off has diverged
SEED_COUNT = 2**31


class _Meter(NamedTuple):
    position: int  # in the observation
    bus: int
    sign: int


class _Relay:
    """Stands between the policy and the agents, so that every impairment applies to both ways."""

    def __init__(self, grid: Json, buses: Sequence[int]) -> None:
        self.setpoints_mw: dict[str, float] = {}
        self._index_of_bus = {bus: i for i, bus in enumerate(buses)}
        # A line is measured at its `from` end if that has an agent, and else at its other end.
        self.meters: dict[int, _Meter] = {}
        for number, line in enumerate(grid["lines"]):
            for bus, sign in ((line["from"], 1), (line["to"], -1)):
                if bus in self._index_of_bus and number not in self.meters:
                    self.meters[number] = _Meter(len(self.meters), bus, sign)
        self.frequencies_hz = np.zeros(len(buses))
        self.flows_mw = np.zeros(len(self.meters))

    def step(self, bus: Briefing, now: Measurement) -> Output:
        self.frequencies_hz[self._index_of_bus[bus["bus"]]] = now.frequency_hz
        for line, reading in zip(bus["lines"], now.lines):
            meter = self.meters[line["line"]]
            if meter.bus == bus["bus"]:
                self.flows_mw[meter.position] = meter.sign * reading.flow_mw
        return Output([self.setpoints_mw.get(unit["name"], 0.0) for unit in bus["units"]])


def _law_of(relay: _Relay | None) -> type:
    class Law:
        name = "policy"
        gains = ()
        talks = False

        def __init__(self, bus: Briefing, now: Measurement, inbox: Inbox) -> None:
            pass

        def step(self, bus: Briefing, now: Measurement, inbox: Inbox) -> Output:
            assert relay
            return relay.step(bus, now)

    return Law


class GridEnv(gymnasium.Env[Observation, Array]):
    """An episode is one run of a scenario. `scenario` and `set` are as for `ofcnet.sim`.

    An action is the setpoint of each of `units`, as a change in MW, and holds for `period_s`.
    An observation is what the agents measure, with the scenario's delays, loss and noise.
    """

    def __init__(self, scenario: Source = "distributed", set: Settings | None = None,
                 period_s: float = 0.1) -> None:
        self._scenario = scenario
        self._settings = set
        self._relay: _Relay | None = None
        self.simulation = Simulation(scenario, _law_of(None), set)
        """The episode's run, for the true state and for applying events."""

        ticks = period_s / self.simulation.tick_s
        self._period_ticks = round(ticks) if math.isfinite(ticks) else 0
        if self._period_ticks < 1 or not math.isclose(ticks, self._period_ticks):
            raise InputError(f"period_s: {period_s} is not one or more whole ticks of "
                             f"{self.simulation.tick_s:g} s")
        self.period_s = period_s

        self._grid = self.simulation.scenario["grid"]
        self.buses = tuple(bus for bus, mu in zip(self.simulation.buses, self.simulation.mu)
                           if not math.isnan(mu))
        """The buses that have an agent."""
        blank = _Relay(self._grid, self.buses)
        self.lines = tuple(self.simulation.lines[number] for number in blank.meters)
        """The lines that have an agent at either end."""
        with_agent = frozenset(self.buses)
        units = [unit for unit in self._grid["units"]
                 if unit.get("controlled", True) and unit["bus"] in with_agent]
        self.units = tuple(unit["name"] for unit in units)
        """The controlled units."""
        low_mw, high_mw = (np.array([unit[key] - unit["p0_mw"] for unit in units], float)
                           for key in ("min_mw", "max_mw"))
        self.action_space = gymnasium.spaces.Box(low_mw, high_mw, dtype=np.float64)
        # Gymnasium's versions disagree on the type of a Dict space.
        readings: Any = gymnasium.spaces.Dict({
            key: gymnasium.spaces.Box(-LARGEST_READING, LARGEST_READING, values.shape, np.float64)
            for key, values in self._observe(blank).items()})
        self.observation_space = readings

    @staticmethod
    def _observe(relay: _Relay) -> Observation:
        return {"frequency_changes_hz": relay.frequencies_hz.copy(),
                "flow_changes_mw": relay.flows_mw.copy()}

    def reset(self, *, seed: int | None = None,
              options: Json | None = None) -> tuple[Observation, Json]:
        """Starts a run and takes its tick 0. Without `seed`, the run's own is drawn at random."""
        if options:
            raise InputError(f"reset takes no options, and got {options}")
        super().reset(seed=seed)
        seed = int(self.np_random.integers(SEED_COUNT)) if seed is None else seed
        self._relay = _Relay(self._grid, self.buses)
        self.simulation = Simulation(self._scenario, _law_of(self._relay),
                                     {**(self._settings or {}), "seed": seed})
        self.simulation.step()
        return self._observe(self._relay), {"time_s": self.simulation.time_s}

    def step(self, action: Array) -> tuple[Observation, float, bool, bool, Json]:
        """A run that diverges terminates. One that reaches its duration is truncated."""
        simulation = self.simulation
        if not self._relay or simulation.is_over:
            raise RunError("no episode is under way; call reset()")
        setpoints_mw = np.asarray(action, float)
        if setpoints_mw.shape != (len(self.units),) or not np.isfinite(setpoints_mw).all():
            raise InputError(f"action: expected {len(self.units)} finite numbers, not {action!r}")

        self._relay.setpoints_mw = dict(zip(self.units, setpoints_mw.tolist()))
        simulation.step(self._period_ticks)
        info: Json = {"time_s": simulation.time_s}
        if simulation.is_over:
            info["summary"] = simulation.summary
        return (self._observe(self._relay), self.reward(), simulation.has_diverged,
                simulation.is_over and not simulation.has_diverged, info)

    def reward(self) -> float:
        """Minus the mean square of the true frequency error in Hz, times `period_s`.

        A dead bus counts as 10% off. So does a run that diverges, for all the time that it had
        left, or a policy would gain by ending it. Override this for another objective.
        """
        simulation = self.simulation
        worst_hz = DIVERGED_SHARE * simulation.nominal_hz
        if simulation.has_diverged:
            return -worst_hz**2 * (simulation.duration_s - simulation.time_s + self.period_s)
        errors_hz = np.nan_to_num(simulation.frequencies_hz - simulation.nominal_hz, nan=worst_hz)
        return -float(np.mean(errors_hz**2)) * self.period_s


gymnasium.register("ofcnet/Grid-v0", entry_point="ofcnet.gym:GridEnv")
