"""Inputs that are large, but within the stated limits, work in `run` as they do in `sim`."""

import pytest

from harness import THOROUGH, free_port, ofcnet, parse, sim, write_json

pytestmark = pytest.mark.skipif(not THOROUGH, reason="each takes half a minute")


def lockstep(scenario, *words):
    return parse(ofcnet("run", scenario, "--lockstep", "--quiet", "--json", "--wait", 300,
                        "--port", free_port(), *words, timeout=900).stdout)


def test_a_series_of_999000_rows(tmp_path):
    """With the series in place, the scenario is larger than a file may be."""
    rows = "".join(f"{row / 3:.17g},{row % 7 + 1}\n" for row in range(999000))
    (tmp_path / "long.csv").write_text("time,mw\n" + rows)
    series = {"csv": "long.csv", "column": "mw", "scale": 1 / 7001}
    scenario = write_json(tmp_path / "long.json", {
        "grid": "ieee39", "duration_s": 1,
        "events": [{"at_s": 0.1, "inject": {"bus": 4, "series": series}}]})
    assert lockstep(scenario, "--processes", 1, "--record", tmp_path / "run.jsonl") == sim(scenario)

    header, *lines = (tmp_path / "run.jsonl").read_text().splitlines()
    assert len(header) > 32 << 20
    event, = parse(lines[1])["frame"]["events"]
    reported = event["event"]["inject"]["series"]
    assert (reported["points"], reported["point_count"]) == ([], 999000)


@pytest.mark.parametrize("processes", [1, 4])
def test_30000_bus_ids_with_gaps(processes, tmp_path):
    ids = range(1000000, 1210000, 7)
    scenario = write_json(tmp_path / "gaps.json", {
        "duration_s": 0.1, "events": [{"at_s": 0, "inject": {"bus": ids[-1], "mw": -1}}],
        "grid": {
            "base_mva": 100, "buses": [{"id": bus, "load_mw": 1} for bus in ids],
            "lines": [{"from": bus, "to": ids[place // 2], "x_pu": 0.01}
                      for place, bus in enumerate(ids[1:])],
            "units": [{"name": f"G{bus}", "bus": bus, "kind": "gfm", "p0_mw": 10, "min_mw": 0,
                       "max_mw": 20, "droop_mw_per_hz": 5, "cost": 1} for bus in ids[::10]]}})
    assert lockstep(scenario, "--processes", processes) == sim(scenario)
