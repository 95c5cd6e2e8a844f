#!/usr/bin/env python3
"""Checks that ten times the work takes no more than ten times the CPU time and the memory.

The work is events, duration or a recording's length. The larger run of each pair takes a second or
more, so that the start-up does not hide what grows. Far longer runs would only show the noise
around a ratio of exactly ten.
"""

import functools
import json
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import (OFCNET, Cost, Json, cost_of, cost_of_replay, finish, parser_for, ratios, show,
                     sim)

FACTOR = 10

# Given a folder and a size, it makes its inputs, and returns the work to be measured.
Work = Callable[[Path, int], Callable[[], Cost]]


def write(path: Path, scenario: Json) -> Path:
    path.write_text(json.dumps({"grid": "ieee39", **scenario}))
    return path


def mixed_events() -> Iterator[Json]:
    rng = random.Random(1)
    while True:
        bus = rng.randint(1, 39)
        yield {"inject": {"bus": bus, "mw": 0.01, "ramp_s": 1}}
        yield {"inject": {"bus": bus, "series": {"points": [[0, 0], [1, -0.02], [2, -0.01]]}}}
        yield {"limits": {"unit": "IBR1", "max_mw": rng.uniform(2.5, 3), "ramp_s": 1}}
        yield {"links": {"loss": rng.uniform(0, 0.1)}}
        yield {"restart": {"bus": bus}}


def eventful(folder: Path, count: int, duration_s: float) -> Path:
    events = [{"at_s": duration_s * number / count, **event}
              for number, event in zip(range(count), mixed_events())]
    return write(folder / "events.json", {"duration_s": duration_s, "events": events})


def cloudy(folder: Path, duration_s: int) -> Path:
    """The problem never stops changing, and the links never rest."""
    points = [[second, 0.5 * (second % 7)] for second in range(0, duration_s, 5)]
    return write(folder / "cloudy.json", {
        "duration_s": duration_s, "links": {"loss": 0.1, "jitter_ms": 40},
        "events": [{"at_s": 0, "inject": {"bus": 4, "series": {"points": points}}}]})


def more_events(folder: Path, size: int) -> Callable[[], Cost]:
    return functools.partial(sim, eventful(folder, 1000 * size, 100))


def more_events_for_longer(folder: Path, size: int) -> Callable[[], Cost]:
    return functools.partial(sim, eventful(folder, 1000 * size, 60 * size))


def more_events_to_plan(folder: Path, size: int) -> Callable[[], Cost]:
    return functools.partial(cost_of, OFCNET, "optimum", eventful(folder, 1000 * size, 100))


def longer(folder: Path, size: int) -> Callable[[], Cost]:
    return functools.partial(sim, cloudy(folder, 60 * size))


def recorded(name: str, use: str) -> Work:
    def work(folder: Path, size: int) -> Callable[[], Cost]:
        path = folder / name
        record = functools.partial(cost_of, OFCNET, "sim", cloudy(folder, 30 * size), "--force",
                                   "--record", path)
        record()
        uses: dict[str, Callable[[], Cost]] = {
            "writing": record, "replay": lambda: cost_of_replay(path),
            "report": lambda: cost_of(OFCNET, "report", path, "--force", "--out", folder)}
        return uses[use]
    return work


WORKS: dict[str, Work] = {
    "sim, 10,000 events": more_events,
    "sim, 10,000 events in 600 s": more_events_for_longer,
    "optimum, 10,000 events": more_events_to_plan,
    "sim, 600 s": longer,
    **{f"{use} of 300 s, {name}": recorded(name, use)
       for name in ("run.jsonl", "run.ofrec") for use in ("writing", "replay", "report")},
}


def main() -> None:
    rounds = parser_for(__doc__).parse_args().rounds
    for label, work in WORKS.items():
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            runs = work(Path(first), 1), work(Path(second), FACTOR)
            small, large = zip(*([run() for run in runs] for _ in range(rounds)))
        show(f"{label}: time over a tenth's",
             ratios([cost.cpu_s for cost in large], [cost.cpu_s for cost in small]), most=FACTOR)
        show("  memory",
             ratios([cost.memory_mb for cost in large], [cost.memory_mb for cost in small]),
             most=FACTOR)
    finish()


if __name__ == "__main__":
    main()
