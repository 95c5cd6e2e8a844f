"""Modbus devices for the tests, served by pymodbus: the units of the ring grid, on a copper plate.

    devices.py FOLDER SPEC...

Each SPEC is a JSON object with "unit" and "port", and may hold "sunspec": true and faults. Several
of these processes share one plate, which is a file in FOLDER. Each write goes to FOLDER/UNIT.log.
"""

import asyncio
import json
import mmap
import struct
import sys
import time
from pathlib import Path

NOMINAL_HZ = 50
P0_MW = 2
DROOP_MW_PER_HZ = {"A": 20, "B": 10, "C": 10}
FLOW_MW = 0.75

# The map of a device that is not SunSpec. Its setpoint counts in steps of 7 kW, as a load does.
REGISTERS = {
    "frequency_hz": {"address": 0, "type": "float32", "word_order": "low_first", "table": "input"},
    "output_mw": {"address": 2, "type": "int32", "scale": 1e-6, "table": "input"},
    "setpoint_mw": {"address": 0, "type": "int16", "scale": -0.007},
    "enable": {"address": 1, "type": "uint16"},
    "revert_s": {"address": 2, "type": "uint32", "word_order": "low_first", "scale": 0.001},
}
FLOW = {"address": 4, "type": "uint16", "scale": 0.01, "table": "input"}


class Plate:
    """The extra load, and for each unit its setpoint and the time until which it follows that."""

    def __init__(self, folder):
        with open(folder / "plate", "a+b") as file:
            file.truncate(8 * (1 + 2 * len(DROOP_MW_PER_HZ)))
            self.values = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")

    @staticmethod
    def slot(unit):
        return 1 + 2 * list(DROOP_MW_PER_HZ).index(unit)

    def set_load(self, mw):
        self.values[0] = mw

    def order(self, unit, mw, for_s):
        self.values[self.slot(unit)] = mw
        self.values[self.slot(unit) + 1] = time.monotonic() + for_s

    def is_following(self, unit):
        return time.monotonic() < self.values[self.slot(unit) + 1]

    def setpoint_mw(self, unit):
        return self.values[self.slot(unit)] if self.is_following(unit) else P0_MW

    def deviation_hz(self):
        surplus_mw = sum(self.setpoint_mw(unit) - P0_MW for unit in DROOP_MW_PER_HZ)
        return (surplus_mw - self.values[0]) / sum(DROOP_MW_PER_HZ.values())

    def output_mw(self, unit):
        return self.setpoint_mw(unit) - DROOP_MW_PER_HZ[unit] * self.deviation_hz()


def words_of(data):
    return list(struct.unpack(f">{len(data) // 2}H", data))


def bytes_of(words):
    return struct.pack(f">{len(words)}H", *words)


class PlainMap:
    def __init__(self):
        self.words = [0] * 4

    def read(self, is_input, hz, mw):
        if not is_input:
            return 0, self.words
        return 0, (words_of(struct.pack(">f", hz))[::-1]
                   + words_of(struct.pack(">iH", round(mw * 1e6), round(FLOW_MW * 100))))

    def write(self, address, words):
        self.words[address:address + len(words)] = words

    def disable(self):
        self.words[1] = 0

    def settings(self):
        setpoint, enable, low, high = struct.unpack(">hHHH", bytes_of(self.words))
        return {"mw": -0.007 * setpoint, "enable": enable, "revert_s": (high << 16 | low) / 1000}


class SunSpecMap:
    """Laid out by pysunspec2, at the second of the standard's places, with a model to skip."""

    BASE = 50000

    def __init__(self, changes):
        from sunspec2.device import Model
        points = {1: {"Mn": "test"}, 703: {}, 702: {"WMaxRtg": 4000, "W_SF": 3},
                  701: {"Hz": 0, "Hz_SF": -4, "W": 0, "W_SF": 3},
                  704: {"WSetEna": 0, "WSetMod": 0, "WSet": 0, "WSet_SF": 1, "WSetEnaRvrt": 1,
                        "WSetRvrtTms": 0}}
        self.words, self.at = words_of(b"SunS"), {}
        for number, values in points.items():
            model = Model(number, data={**values, **changes.get(str(number), {})})
            words = words_of(model.get_mb())
            self.at |= {name: len(self.words) + model.points[name].offset for name in values}
            self.words += [number, len(words) - 2, *words[2:]]
        self.words += [0xffff, 0]

    def read(self, is_input, hz, mw):
        self.write(self.BASE + self.at["Hz"], words_of(struct.pack(">I", round(hz * 1e4))))
        self.write(self.BASE + self.at["W"], words_of(struct.pack(">h", round(mw * 1e3))))
        return self.BASE, [] if is_input else self.words

    def write(self, address, words):
        self.words[address - self.BASE:address - self.BASE + len(words)] = words

    def disable(self):
        self.words[self.at["WSetEna"]] = 0

    def settings(self):
        def wide(name):
            return struct.unpack_from(">i", bytes_of(self.words), 2 * self.at[name])[0]

        is_sound = self.words[self.at["WSetMod"]] == 1 and self.words[self.at["WSetEnaRvrt"]] == 0
        return {"mw": wide("WSet") / 1e5, "enable": self.words[self.at["WSetEna"]],
                "revert_s": wide("WSetRvrtTms") if is_sound else 0}


class Device:
    """What pymodbus asks of a slave's context."""

    def __init__(self, folder, spec):
        self.spec, self.unit = spec, spec["unit"]
        self.plate = Plate(folder)
        self.map = SunSpecMap(spec.get("points", {})) if spec.get("sunspec") else PlainMap()
        self.log = open(folder / f"{self.unit}.log", "a", buffering=1)
        self.plate.order(self.unit, P0_MW, 0)

    def read(self, function):
        if not self.plate.is_following(self.unit):
            self.map.disable()
        hz = self.spec.get("hz", NOMINAL_HZ + self.plate.deviation_hz())
        return self.map.read(function == 4, hz, self.plate.output_mw(self.unit))

    def validate(self, function, address, count=1):
        base, words = self.read(function)
        return base <= address and address + count <= base + len(words)

    async def async_getValues(self, function, address, count=1):
        base, words = self.read(function)
        return words[address - base:address - base + count]

    async def async_setValues(self, function, address, words):
        if address != self.spec.get("ignores"):
            self.map.write(address, words)
        now = self.map.settings()
        self.plate.order(self.unit, now["mw"], now["enable"] and (now["revert_s"] or 1e9))
        print(json.dumps(now), file=self.log)


async def serve(folder, specs):
    from pymodbus.datastore import ModbusServerContext
    from pymodbus.server import ModbusTcpServer
    servers = [ModbusTcpServer(ModbusServerContext(Device(folder, spec), single=True),
                               address=("127.0.0.1", spec["port"])) for spec in specs]
    for server in servers:
        assert await server.listen()
    print("listening", file=sys.stderr, flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(Path(sys.argv[1]), [json.loads(spec) for spec in sys.argv[2:]]))
