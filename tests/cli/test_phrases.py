"""The other words that people type to ofcnet inject."""

import shlex

import pytest

from harness import ofcnet, parse

SLOW_AND_LOSSY = {"links": {"delay_ms": 200, "loss": 0.2}}
MORE_LOAD = {"inject": {"mw": -3, "bus": 16}}


@pytest.mark.parametrize("phrase, event", [
    ("latency 200ms packet-loss 20%", SLOW_AND_LOSSY),
    ("delay 200ms, loss 20%", SLOW_AND_LOSSY),
    ("delay 200 ms,loss 20%,", SLOW_AND_LOSSY),
    ("delay 200ms , and packet loss 20%", SLOW_AND_LOSSY),
    ("'delay 200ms, loss 20%'", SLOW_AND_LOSSY),
    ("load 3MW at node 16", MORE_LOAD),
    ("load step 3MW at bus 16", MORE_LOAD),
    ("step 3MW load at bus 16", MORE_LOAD),
    ("load -3MW at bus 16", {"inject": {"mw": 3, "bus": 16}}),
    ("kill agent 4", {"stop": {"bus": 4}}),
    ("kill node 4, at 30s", {"at_s": 30, "stop": {"bus": 4}}),
    ("kill 4", {"stop": {"bus": 4}}),
    ("kill 3-18", {"cut": {"link": "3-18"}}),
    ("kill line 16-17", {"trip": {"line": "16-17"}}),
    ("kill unit IBR1", {"trip": {"unit": "IBR1"}}),
    ("partition 1, 2,4-5, at 30s", {"at_s": 30, "partition": {"buses": [1, 2, 4, 5]}}),
    ("trip 'Plant 1, north'", {"trip": {"unit": "Plant 1, north"}}),
    ("trip unit load", {"trip": {"unit": "load"}}),
])
def test_other_words_give_the_same_events(phrase, event):
    assert parse(ofcnet("inject", "--print", *shlex.split(phrase)).stdout) == event


@pytest.mark.parametrize("phrase, message", [
    ("delay 1,5s", '"delay" needs a value'),
    ("step 1,000kW at bus 4", '"step" needs a value'),
    ("load at bus 4", "a step needs a value"),
    ("step 5MW load 3MW at bus 4", "given twice"),
    ("delay 1s latency 2s", "given twice"),
    ("kill 4, 5", "given twice"),
    ("kill", "say what to kill"),
    (",", "say what to change"),
])
def test_nothing_is_guessed(phrase, message):
    assert message in ofcnet("inject", "--print", *phrase.split(), status=2).stderr
