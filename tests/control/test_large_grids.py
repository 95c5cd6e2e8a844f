"""Default gains on MATPOWER's cases, after the importer's step of 2% of the load."""

import os

import pytest

from control.cases import imported
from harness import THOROUGH, ofcnet, parse, public_data, sim

CASES = ["case4_dist", "case9", "case14", "case24_ieee_rts", "case30pwl", "case33bw", "case39",
         "case89pegase", "case_ACTIVSg200"]
if THOROUGH:
    CASES += ["pglib_opf_case500_goc", "case_ACTIVSg2000", "case9241pegase"]


@pytest.mark.parametrize("case", CASES)
def test_the_frequency_is_restored(case, tmp_path):
    summary = sim(imported(case, tmp_path)[0], {"duration_s": 120 if THOROUGH else 40})
    assert (summary["outcome"], summary["limit_violations"]) == ("restored", 0)


@pytest.mark.parametrize("case, within_s", [("case118", 15), ("case300", 20)])
def test_the_dispatch_gets_within_two_percent_and_stays(case, within_s, tmp_path):
    scenario, step_mw = imported(case, tmp_path)
    for duration_s in (within_s, 2 * within_s):
        summary = sim(scenario, {"duration_s": duration_s})
        assert summary["outcome"] == "restored"
        assert summary["dispatch_error_mw"] < 0.02 * step_mw


def test_a_case_without_the_headroom_says_so(tmp_path):
    summary = sim(imported("case24_ieee_rts", tmp_path, "--step-percent", 50)[0],
                  {"duration_s": 20})
    assert (summary["outcome"], summary["optimal_cost"]) == ("not_restored", None)
    assert summary["no_optimum"]


def test_the_result_does_not_depend_on_the_number_of_threads(tmp_path):
    ofcnet("import", public_data("matpower/case9241pegase.m"), "--scenario", "step.json",
           cwd=tmp_path)
    one, three = (ofcnet("sim", tmp_path / "step.json", "--json", "--set", "duration_s=1.2",
                         "--set", "links.loss=0.1", "--set", "noise.frequency_hz=0.001",
                         env={**os.environ, "OMP_NUM_THREADS": threads}).stdout
                  for threads in ("1", "3"))
    assert one == three and parse(one)["cost"] > 0
