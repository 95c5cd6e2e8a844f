"""A delay whose messages cannot fit in memory is refused, with the figure."""

import re
import resource

import pytest

from harness import BUILD, ofcnet, settings

ALL_TO_ALL = {"communication": {"graph": "complete"}, "control.tick_ms": 1, "duration_s": 100}
LINK_ENDS = 39 * 38
LIMIT_MB = 3000

pytestmark = pytest.mark.skipif("sanitize" in BUILD.name,
                                reason="AddressSanitizer needs an unlimited address space")


def limited(*words, **options):
    return ofcnet(*words, **options, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_AS, (LIMIT_MB * 10**6,) * 2))


@pytest.mark.parametrize("command, status", [("sim", 1), ("run", 1), ("check", 2)])
@pytest.mark.parametrize("changes", [{"links.delay_ms": 60000},
                                     {"events": [{"at_s": 1, "links": {"delay_ms": 60000}}]}])
def test_it_is_refused_before_the_start(command, status, changes):
    said = limited(command, "ring", *settings({**ALL_TO_ALL, **changes}), status=status).stderr
    needed_mb = int(re.search(rf"take (\d+) MB, and this process can have {LIMIT_MB} MB", said)[1])
    # Each of the 60,000 messages on a link has four values of 8 bytes, and a little more.
    assert 32 < needed_mb * 10**6 / (60000 * LINK_ENDS) < 80
    assert ("events[0]" in said) == ("events" in changes)


@pytest.mark.parametrize("changes", [{"duration_s": 10}, {"communication.period_ms": 10},
                                     {"control.law": "local"}])
def test_fewer_messages_fit(changes):
    limited("check", "ring", *settings({**ALL_TO_ALL, "links.delay_ms": 60000, **changes}))


@pytest.mark.parametrize("links, events, blamed", [
    ({"delay_ms": 60000, "loss": 1}, [{"at_s": 1, "links": {"loss": 0}}], 0),
    ({}, [{"at_s": 10, "links": {"delay_ms": 25000}}, {"at_s": 0, "links": {"delay_ms": 20}},
          {"at_s": 10, "links": {"duplication": 1}}], 2),
])
def test_events_count_in_the_order_of_their_times_and_so_does_less_loss(links, events, blamed):
    changes = {**ALL_TO_ALL, "links": links, "events": events}
    assert f"events[{blamed}]: the messages" in limited(
        "check", "ring", *settings(changes), status=2).stderr
    limited("check", "ring", *settings({**changes, "events": events[:blamed]}))
