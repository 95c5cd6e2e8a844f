"""A law that shows what arrives, on two buses with one link."""

from harness import build_law, frames, write_json

SOURCE = """#include <ofcnet/law.h>
static void step(struct ofcnet_bus *bus)
{
    bus->mu = bus->links[0].received[0];
    bus->psi = bus->links[0].received[1];
    bus->links[0].sent[0] = (double)bus->tick;
    bus->links[0].sent[1] = -(double)bus->tick / 4;
}
const struct ofcnet_law ofcnet_law = {OFCNET_LAW_VERSION, "probe", .value_count = 2, .step = step,
                                      .unwatched_values = 1};
"""
TICK_S = 0.02


def write_probe(folder):
    """At tick k each agent sends k, which no threshold watches, and -k / 4."""
    return write_json(folder / "probe.json", {
        "grid": {"base_mva": 1, "buses": [{"id": 1}, {"id": 2, "load_mw": 1}],
                 "lines": [{"from": 1, "to": 2, "x_pu": 0.1}],
                 "units": [{"name": "A", "bus": 1, "kind": "gfm", "p0_mw": 1, "min_mw": 0,
                            "max_mw": 2, "droop_mw_per_hz": 10, "cost": 1}]},
        "control": {"law": str(build_law(folder, SOURCE))}, "telemetry_ms": 20, "duration_s": 2})


def received(probe, changes, bus="2"):
    """By tick, the two values that a bus sees."""
    return [(frame["buses"][bus]["mu"], frame["buses"][bus]["psi"])
            for frame in frames(probe, changes)]
