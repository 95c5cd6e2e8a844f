"""Seeded schedules of faults on the 39-bus grid, which end with everything put right."""

import random

from control.paper import BUSES, GRID, LINES, STEP, UNITS

HEALED_AT_S = 30


def some_links(rng):
    return rng.choice([{}, {"bus": rng.choice(BUSES)},
                       {"link": rng.choice(LINES), "one_way": rng.random() < 0.5}])


def some_buses(rng):
    return rng.choice([{}, {"bus": rng.choice(BUSES)}])


def impairment(rng):
    worst = {"delay_ms": 1000, "jitter_ms": 300, "loss": 1, "burst_loss": 0.6, "duplication": 1}
    return {key: rng.uniform(0, worst[key]) for key in rng.sample(sorted(worst), 2)}


def breaker(rng):
    return rng.choice([{"line": rng.choice(LINES)}, {"unit": rng.choice(UNITS)}])


def lasting(fault, repair, choose):
    def make(rng):
        target = choose(rng)
        return {fault: target}, {repair: target}, False
    return make


def passing(kind, choose):
    return lambda rng: ({kind: choose(rng)}, None, False)


def narrow_limits(rng):
    unit = rng.choice(GRID["units"])
    low, high = sorted(rng.uniform(unit["min_mw"], unit["max_mw"]) for _ in range(2))
    narrow = {"unit": unit["name"], "min_mw": low, "max_mw": high, "ramp_s": rng.choice([0, 2])}
    wide = {"unit": unit["name"], "min_mw": unit["min_mw"], "max_mw": unit["max_mw"]}
    return {"limits": narrow}, {"limits": wide}, True


def surge(rng):
    bus, mw = rng.choice(BUSES), rng.uniform(-6, 6)
    return {"inject": {"bus": bus, "mw": mw}}, {"inject": {"bus": bus, "mw": -mw}}, True


# Each gives a fault, its repair, and whether the repair is needed because no heal undoes the fault.
FAULTS = [
    lasting("cut", "heal", some_links),
    lasting("stop", "restart", lambda rng: {"bus": rng.choice(BUSES)}),
    lasting("trip", "reclose", breaker),
    passing("restart", lambda rng: {"bus": rng.choice(BUSES)}),
    passing("partition", lambda rng: {"buses": rng.sample(BUSES, rng.randint(1, 20))}),
    passing("links", lambda rng: {**some_links(rng), **impairment(rng),
                                  "filter_s": rng.choice([0, 0, 0.5])}),
    passing("measurements", lambda rng: {**some_buses(rng), **impairment(rng)}),
    passing("setpoints", lambda rng: {**some_buses(rng), **impairment(rng)}),
    passing("noise", lambda rng: {**some_buses(rng), "frequency_hz": rng.uniform(0, 0.02),
                                  "frequency_bias_hz": rng.uniform(-0.01, 0.01),
                                  "flow_mw": rng.uniform(0, 0.05),
                                  "flow_bias_mw": rng.uniform(-0.01, 0.01)}),
    narrow_limits,
    surge,
]


def random_schedule(seed):
    rng = random.Random(seed)
    events = [STEP]
    for _ in range(rng.randint(3, 15)):
        fault, repair, is_needed = rng.choice(FAULTS)(rng)
        start_s, end_s = sorted(rng.uniform(0, HEALED_AT_S) for _ in range(2))
        events.append({"at_s": start_s, **fault})
        if is_needed or (repair and rng.random() < 0.5):
            events.append({"at_s": end_s, **repair})
    return [*events, {"at_s": HEALED_AT_S, "heal": {"everything": True}}]
