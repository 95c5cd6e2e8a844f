#!/usr/bin/env python3
"""Measures how the nodal law converges at its default gains. Prints docs/nodal.md's tables.

All times are simulated, so the figures do not depend on the machine.

  bench/nodal.py links faults
  bench/nodal.py cases --files ~/matpower/data/case118.m ~/matpower/data/case300.m
  bench/nodal.py scenarios --files congested.json
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

from convergence import OFCNET, ROOT, Json, heading, row, seconds, summary

NODAL: Json = {"control.law": "nodal"}


def settling(result: Json) -> str:
    return " / ".join(seconds(result["settling_s"][what]) for what in ("frequency", "dispatch"))


def measure_links(_: list[Path]) -> None:
    heading("Delay", "No loss", "20% loss")
    for delay_ms in (0, 100, 200, 1000, 3000):
        runs = (summary("distributed", {**NODAL, "links": {"delay_ms": delay_ms, "loss": loss},
                                        "duration_s": 20 + delay_ms / 15}) for loss in (0, 0.2))
        row(f"{delay_ms} ms", *map(settling, runs))


def measure_faults(_: list[Path]) -> None:
    """Each link is cut, or each agent stopped, before the paper's step."""
    grid = json.loads((ROOT / "configs/grids/ieee39.json").read_text())
    faults = [*({"cut": {"link": f"{line['from']}-{line['to']}"}} for line in grid["lines"]),
              *({"stop": {"bus": bus["id"]}} for bus in grid["buses"])]
    heading("Law", "Frequency restored", "Limit held", "Highest flow", "Median extra cost")
    for law in ("distributed", "nodal"):
        runs = [summary("distributed", {"control.law": law, "events[1]": {"at_s": 1, **fault}})
                for fault in faults]
        row(f"`{law}`",
            f"{sum(run['outcome'] == 'restored' for run in runs)} of {len(runs)}",
            f"{sum(run['limits_held'] for run in runs)} of {len(runs)}",
            f"{max(run['flows_mw']['3-18'] for run in runs):.3f} MW",
            f"{statistics.median(run['cost'] / run['optimal_cost'] - 1 for run in runs):.2%}")


def measure_cases(files: list[Path]) -> None:
    heading("Case", "Ideal links", "200 ms of delay")
    for case in files:
        with tempfile.TemporaryDirectory() as folder:
            scenario = f"{folder}/step.json"
            subprocess.run([OFCNET, "import", case, "--out", f"{folder}/grid.json",
                            "--scenario", scenario], check=True, capture_output=True)
            runs = (summary(scenario, {**NODAL, "links.delay_ms": delay_ms, "duration_s": 30})
                    for delay_ms in (0, 200))
            row(f"`{case.stem}`", *map(settling, runs))


def measure_scenarios(files: list[Path]) -> None:
    heading("Scenario", "`distributed`", "`nodal`")
    for path in files:
        row(path.stem, *(settling(summary(str(path), {"control.law": law}))
                         for law in ("distributed", "nodal")))


def main() -> None:
    tables = {"links": measure_links, "faults": measure_faults, "cases": measure_cases,
              "scenarios": measure_scenarios}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="+", choices=list(tables))
    parser.add_argument("--files", nargs="+", type=Path, default=[],
                        help="MATPOWER cases, or scenarios, for the table of that name")
    arguments = parser.parse_args()
    if {"cases", "scenarios"} & set(arguments.tables) and not arguments.files:
        parser.error("that table needs --files")
    for name in arguments.tables:
        tables[name](arguments.files)


if __name__ == "__main__":
    main()
