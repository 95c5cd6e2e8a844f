"""MATPOWER's cases, as `ofcnet import` makes them ready to run."""

import json

from harness import ofcnet, public_data


def imported(case, folder, *options):
    """The scenario's path, and the size of its step."""
    scenario = folder / "step.json"
    ofcnet("import", public_data(f"matpower/{case}.m"), "--out", folder / "grid.json",
           "--scenario", scenario, *options)
    return scenario, abs(json.loads(scenario.read_text())["events"][0]["inject"]["mw"])
