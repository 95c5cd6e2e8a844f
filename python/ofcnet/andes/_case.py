"""An ANDES case at its operating point, and the ofcnet grid that matches it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import andes

from .._errors import InputError

Json = dict[str, Any]

# The governors that take a setpoint. True where it is added to the speed error, before the droop.
ADDS_BEFORE_DROOP = {"TGOV1": True, "TGOV1DB": True, "TGOV1N": False, "TGOV1NDB": False}

# The least values that a grid file allows.
LEAST_DROOP_MW_PER_HZ = 1e-6
LEAST_LAG_S = 0.005
LEAST_INERTIA_S = 0.1


@dataclass(frozen=True)
class Device:
    """One device of an ANDES model. Once a case is set up, its values are on the system's base."""

    model: Any
    uid: int

    @property
    def idx(self) -> Any:
        return self.model.idx.v[self.uid]

    def __getitem__(self, name: str) -> Any:
        value = getattr(self.model, name).v[self.uid]
        return value.item() if hasattr(value, "item") else value


def _devices(*models: Any) -> list[Device]:
    return [Device(model, uid) for model in models for uid in range(model.n) if model.u.v[uid]]


def _find(name: str) -> str:
    if Path(name).is_file():
        return name
    try:
        return str(andes.get_case(name))
    except FileNotFoundError:
        raise InputError(f"{name}: no such file, here or among the cases of ANDES") from None


class Case:
    """Loads a case, solves its power flow and initialises its dynamics."""

    def __init__(self, name: str, dyr: str | None = None) -> None:
        self.name = name
        self.notes: list[str] = []
        try:
            self.system = system = andes.load(_find(name), addfile=dyr and _find(dyr), setup=False,
                                              no_output=True, default_config=True)
        except InputError:
            raise
        except Exception as error:  # its readers raise whatever their libraries do
            raise InputError(f"{name}: ANDES cannot read it: {error}") from error
        if system is None:
            raise InputError(f"{name}: ANDES cannot read it")

        self._drop_timed_events()
        first_injection = system.PQ.n
        for bus, kv in zip(system.Bus.idx.v, system.Bus.Vn.v):
            system.add("PQ", {"bus": bus, "Vn": kv, "p0": 0, "q0": 0})
        self.injections = slice(first_injection, None)  # of the model PQ: one for each bus

        system.TDS.config.no_tqdm = 1
        system.TDS.config.save_every = 0  # or its memory grows for as long as a run lasts
        if not (system.setup() and system.PFlow.run()):
            raise InputError(f"{name}: ANDES finds no power flow")
        system.TDS.init()
        if not system.TDS.test_ok:
            raise InputError(f"{name}: ANDES cannot start its dynamics at rest")

        self.base_mva = float(system.config.mva)
        self.nominal_hz = float(system.config.freq)
        self.lines = _devices(system.Line)
        self.machines = _devices(system.GENCLS, system.GENROU)
        self.governors = {governor["syn"]: governor for governor in _devices(
            *(system.models[model] for model in ADDS_BEFORE_DROOP))}
        if not self.machines:
            raise InputError(f"{name}: it has no GENCLS or GENROU machine; "
                             "a PSS/E case needs --dyr")
        self._name_buses()
        self.grid = self._describe()

    def _drop_timed_events(self) -> None:
        models = self.system.TimedEvent.models.values()
        if count := len(_devices(*models)):
            self.notes.append(f"the case's {count} timed events are left out; "
                              "the scenario gives the events")
        for model in models:
            model.u.v[:] = [0] * model.n
            for timer in model.timer_params.values():
                timer.v[:] = [-1] * model.n  # or the solver would still stop at that time

    def _name_buses(self) -> None:
        names = self.system.Bus.idx.v
        if all(str(name).isdecimal() and 0 < int(name) < 2**31 for name in names):
            self.bus_ids = {name: int(name) for name in names}
        else:
            self.bus_ids = {name: place for place, name in enumerate(names, 1)}
            self.notes.append("the buses are numbered in the case's order, from 1")

    def _describe_buses(self) -> list[Json]:
        system = self.system
        buses = {name: {"id": number, "load_mw": 0.0, "load_mvar": 0.0, "shunt_mw": 0.0,
                        "shunt_mvar": 0.0} for name, number in self.bus_ids.items()}
        for load in _devices(system.PQ):
            buses[load["bus"]]["load_mw"] += self.base_mva * load["p0"]
            buses[load["bus"]]["load_mvar"] += self.base_mva * load["q0"]
        for shunt in _devices(system.Shunt):
            buses[shunt["bus"]]["shunt_mw"] += self.base_mva * shunt["g"]
            buses[shunt["bus"]]["shunt_mvar"] += self.base_mva * shunt["b"]

        with_machine = {machine["gen"] for machine in self.machines}
        for model in system.PV, system.Slack:
            for uid, idx in enumerate(model.idx.v):
                if idx not in with_machine and model.u.vin[uid]:
                    buses[model.bus.v[uid]]["load_mw"] -= self.base_mva * float(model.p.v[uid])
                    self.notes.append(f"generator {idx} is no machine, so the grid file counts it "
                                      "as a negative load")
        return [{key: value for key, value in bus.items() if value} for bus in buses.values()]

    def _describe_unit(self, machine: Device) -> Json:
        governor = self.governors.get(machine.idx)
        p0_mw = min_mw = max_mw = self.base_mva * machine["Pe"]
        droop_pu = machine["D"]
        data: Json = {}
        if governor:
            min_mw += self.base_mva * min(governor["VMIN"] - governor["tm0"], 0)
            max_mw += self.base_mva * max(governor["VMAX"] - governor["tm0"], 0)
            droop_pu += 1 / governor["R"] + governor["Dt"]
            data["governor"] = {"valve_s": max(governor["T1"], LEAST_LAG_S),
                                "lead_s": governor["T2"],
                                "lag_s": max(governor["T3"], LEAST_LAG_S)}
        else:
            self.notes.append(f"{machine.idx} has no governor of the TGOV1 family, "
                              "so no agent moves it")
        rating_mva = max(machine["Sn"], abs(min_mw), abs(max_mw))
        data["inertia_s"] = max(self.base_mva * machine["M"] / (2 * rating_mva), LEAST_INERTIA_S)
        return {
            "name": str(machine.idx), "bus": self.bus_ids[machine["bus"]], "kind": "sg",
            "p0_mw": p0_mw, "min_mw": min_mw, "max_mw": max_mw, "rating_mva": rating_mva,
            "droop_mw_per_hz": max(self.base_mva * droop_pu / self.nominal_hz,
                                   LEAST_DROOP_MW_PER_HZ),
            "voltage_pu": machine["v"], "cost": self.base_mva / machine["Sn"],
            "controlled": governor is not None, "machine": data,
        }

    def _describe(self) -> Json:
        return {
            "format": 1,
            "name": Path(self.name).stem,
            "description": f"From the ANDES case {Path(self.name).name}. The case has no costs; "
                           "these share a change by the machines' ratings.",
            "base_mva": self.base_mva,
            "nominal_hz": self.nominal_hz,
            "slack_bus": self.bus_ids[self.system.Slack.bus.v[0]],
            "buses": self._describe_buses(),
            "lines": [{"from": self.bus_ids[line["bus1"]], "to": self.bus_ids[line["bus2"]],
                       "r_pu": line["r"], "x_pu": line["x"], "b_pu": line["b"], "tap": line["tap"],
                       "shift_deg": math.degrees(line["phi"])} for line in self.lines],
            "units": [self._describe_unit(machine) for machine in self.machines],
        }
