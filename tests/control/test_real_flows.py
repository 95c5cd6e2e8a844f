"""The same agents on the plants with losses, where the virtual flow is not the real one."""

import pytest

from control.paper import MILLIHERTZ
from harness import THOROUGH, sim

PLANTS = ["ac", "emt"] if THOROUGH else ["ac"]


@pytest.mark.parametrize("links, duration_s", [({}, 30), ({"delay_ms": 200, "loss": 0.2}, 150),
                                               ({"filter_s": 1}, 300)], ids=str)
@pytest.mark.parametrize("plant", PLANTS)
def test_the_measured_flow_keeps_its_limit(plant, links, duration_s):
    summary = sim("distributed", {"plant": plant, "links": links, "duration_s": duration_s})
    assert summary["frequency_error_hz"] <= 0.2 * MILLIHERTZ
    assert summary["flows_mw"]["3-18"] == pytest.approx(0.8, abs=0.004)


def test_it_would_not_without_the_trim():
    summary = sim("distributed", {"plant": "ac", "control.gains.flow_trim_s": 0})
    assert summary["flows_mw"]["3-18"] != pytest.approx(0.8, abs=0.004)


@pytest.mark.parametrize("mw", [5, -8])
@pytest.mark.parametrize("law", ["distributed", "local"])
@pytest.mark.parametrize("plant", PLANTS)
def test_losses_leave_no_frequency_error(plant, law, mw):
    summary = sim(law, {"plant": plant, "events[0].inject.mw": mw, "duration_s": 45})
    assert summary["frequency_error_hz"] <= 0.2 * MILLIHERTZ
