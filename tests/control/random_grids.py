"""Seeded grids of 3 to 30 buses, each with a step and with line limits that bind."""

import functools
import math
import random

import numpy as np

from control.dispatch import Network

# A limit goes only on a line whose flow the units can move by this share of the step.
LEAST_RELIEF = 0.05


def spread(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_lines(rng, ids):
    pairs = [(ids[i], rng.choice(ids[max(0, i - 6):i])) for i in range(1, len(ids))]
    pairs += [tuple(rng.sample(ids, 2)) for _ in range(rng.randint(0, len(ids) // 2))]
    pairs += rng.sample(pairs, rng.randint(0, 2))
    return [{"from": a, "to": b, "x_pu": spread(rng, 0.01, 0.2)} for a, b in pairs]


def random_units(rng, ids, base_mva):
    buses = [rng.choice(ids) for _ in range(rng.randint(3, 3 + len(ids) // 3))]
    buses += rng.sample(buses, rng.randint(0, 2))
    price = spread(rng, 0.1, 100)
    units = []
    for number, bus in enumerate(buses):
        rating = base_mva * spread(rng, 0.5, 3)
        units.append({
            "name": f"G{number}", "bus": bus,
            "kind": rng.choice(["gfm", "gfl"]) if number else "gfm",
            "p0_mw": rating * rng.uniform(0.3, 0.8), "min_mw": 0.1 * rating, "max_mw": rating,
            "droop_mw_per_hz": rating * spread(rng, 0.3, 6),
            "cost": price * spread(rng, 0.4, 2.5) / rating})
    return units


def random_grid(rng):
    ids = rng.sample(range(1, 1000), rng.randint(3, 30))
    base_mva = rng.choice([1, 10, 100])
    units = random_units(rng, ids, base_mva)
    shares = [rng.random() for _ in ids]
    load_mw = sum(unit["p0_mw"] for unit in units) / sum(shares)
    return {"format": 1, "name": "random", "base_mva": base_mva, "nominal_hz": rng.choice([50, 60]),
            "buses": [{"id": i, "load_mw": share * load_mw} for i, share in zip(ids, shares)],
            "lines": random_lines(rng, ids), "units": units}


def limit_entry(grid, index, bounds, backwards):
    """A scenario's entry for a line's limits, named from either end."""
    lines = grid["lines"]
    ends = [lines[index]["from"], lines[index]["to"]]
    parallel = [i for i, line in enumerate(lines) if {line["from"], line["to"]} == set(ends)]
    low, high = bounds
    if backwards:
        ends, low, high = ends[::-1], -high, -low
    suffix = f"#{parallel.index(index) + 1}" if len(parallel) > 1 else ""
    return {"line": f"{ends[0]}-{ends[1]}{suffix}", "min_mw": low, "max_mw": high}


def random_limits(rng, network, injections):
    """Limits that the free optimum breaks, and that another dispatch is known to keep."""
    step_mw = injections.sum()
    room = network.lowest if step_mw > 0 else network.highest
    weights = room * np.array([rng.uniform(0.4, 1) for _ in room])
    kept = network.flows(-step_mw * weights / weights.sum(), injections)
    free = network.flows(network.optimum(injections), injections)

    movable = [int(i) for i in np.flatnonzero(abs(free - kept) > LEAST_RELIEF * abs(step_mw))]
    chosen = rng.sample(movable, min(len(movable), rng.randint(1, 3)))
    limits = {}
    for line in chosen:
        edge = kept[line] + rng.uniform(0.1, 0.5) * (free[line] - kept[line])
        far_edge = kept[line] + math.copysign(10 * step_mw, kept[line] - free[line])
        limits[line] = tuple(sorted((edge, far_edge)))
    if chosen and rng.random() < 0.3:
        limits[chosen[0]] = (kept[chosen[0]], kept[chosen[0]])
    return limits


@functools.cache
def random_case(seed):
    """A scenario, and the setpoints at its optimum."""
    rng = random.Random(seed)
    grid = random_grid(rng)
    network = Network(grid)
    bus = rng.choice(grid["buses"])["id"]
    step_mw = -rng.uniform(0.1, 0.4) * rng.choice([network.lowest, network.highest]).sum()
    injections = step_mw * network.at(bus)
    limits = random_limits(rng, network, injections)
    scenario = {
        "grid": grid, "duration_s": 240,
        "line_limits": [limit_entry(grid, line, bounds, rng.random() < 0.5)
                        for line, bounds in limits.items()],
        "events": [{"at_s": 0.1, "inject": {"bus": bus, "mw": step_mw}}]}
    return scenario, network.optimum(injections, limits)
