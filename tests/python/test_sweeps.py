"""ofcnet.sweep, against the command."""

import math
import multiprocessing
import os

import numpy as np
import pandas
import pytest
from matplotlib import pyplot

import harness
import ofcnet
from ofcnet._pool import map_in_processes

pytestmark = [pytest.mark.loads_library, pytest.mark.filterwarnings("ignore::ofcnet.ResultWarning")]

LOSSY = {"links.loss": 0.3, "duration_s": 12, "seed": 7}


def test_rows_and_medians_are_the_commands(tmp_path):
    harness.ofcnet("sweep", "distributed", "--vary", "control.law=distributed,dapi",
                   "--vary", "links.delay_ms=0,20", "--seeds", 3, *harness.settings(LOSSY),
                   "--no-figures", "--out", tmp_path)
    expected = pandas.read_csv(tmp_path / "runs.csv")
    with pytest.warns(ofcnet.ResultWarning, match="of 12 runs"):
        found = ofcnet.sweep("distributed", {"control.law": ["distributed", "dapi"],
                                             "links.delay_ms": np.array([0, 20])},
                             seeds=3, set=LOSSY, workers=2)
    for key in "control.law", "links.delay_ms", "seed", "outcome":
        assert list(found.runs[key]) == list(expected[key])
    for key in "cost", "settling_s.frequency", "settling_s.dispatch", "frequency_error_hz":
        np.testing.assert_allclose(found.runs[key], expected[key], rtol=1e-8)

    medians = found.medians("cost", "settling_s.dispatch")
    assert medians.loc[("dapi", 20), "cost"] == sorted(found.runs["cost"][9:])[1]
    assert medians.loc[("dapi", 20), "settling_s.dispatch"] == math.inf
    figure = found.plot("cost")
    panel, = figure.axes
    assert [text.get_text() for text in panel.get_legend().texts] == ["distributed", "dapi"]
    assert list(panel.lines[0].get_ydata()) == list(medians["cost"]["distributed"])
    pyplot.close(figure)


def test_values_may_be_objects_and_a_diverged_run_counts_as_infinite():
    steps = [{"bus": 4, "mw": 1}, {"bus": 4, "mw": 5000}]
    found = ofcnet.sweep("local", {"events[0].inject": steps}, set={"duration_s": 6}, workers=1)
    assert list(np.isinf(found.medians("cost")["cost"])) == [False, True]
    pyplot.close(found.plot("cost"))
    with pytest.raises(ofcnet.InputError, match="costs is not among"):
        found.medians("costs")


def test_seeds_alone_are_a_sweep():
    found = ofcnet.sweep("local", seeds=2, set={"duration_s": 6}, workers=1)
    assert list(found.runs["seed"]) == [1, 2]
    assert list(found.medians("cost")["cost"]) == [found.summaries[0]["cost"]]


@pytest.mark.parametrize("arguments, message", [
    ({"vary": {"links.loss": [0, 2]}}, "links.loss"),
    ({"vary": {"links.loss": 0.1}}, "needs a list"),
    ({"vary": {"control.law": "dapi"}}, "needs a list"),
    ({"vary": {"links.loss": [0, 0.0]}}, "twice"),
    ({"vary": {"control.law": ["dapi"]}, "law": "agc"}, "also set"),
    ({"vary": {"seed": [1, 2]}}, "seeds=N"),
    ({"seeds": 0}, "at least 1"),
])
def test_bad_input_is_found_before_any_run(arguments, message):
    with pytest.raises(ofcnet.InputError, match=message):
        ofcnet.sweep("distributed", set={"duration_s": 1e7}, **arguments)


def test_a_worker_that_raises_or_dies_ends_them_all():
    with pytest.raises(ZeroDivisionError):
        map_in_processes(lambda job: 1 / (job - 3), 5, 2)
    with pytest.raises(ofcnet.RunError, match="run 4 died"):
        map_in_processes(lambda job: job == 3 and os._exit(1), 5, 2)
    assert multiprocessing.active_children() == []
