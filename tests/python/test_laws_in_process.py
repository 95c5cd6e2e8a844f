"""Laws in Python under ofcnet.sim, where the library calls them directly."""

import ctypes
import functools
import signal
import traceback

import harness
import pytest

import ofcnet
from ofcnet.laws import Gain, Output, as_c_law

pytestmark = [pytest.mark.loads_library,
              pytest.mark.filterwarnings("ignore::ofcnet.ResultWarning")]

DAPI = harness.ROOT / "examples/laws/dapi.py"


class Idle:
    talks = False

    def __init__(self, bus, now, inbox):
        pass

    def step(self, bus, now, inbox):
        return Output(now.setpoints_mw)


def test_dapi_gives_the_built_in_laws_setpoints_at_every_tick():
    changes = {"duration_s": 6, "events[0].at_s": 0.04,
               "events[1]": {"at_s": 2, "restart": {"bus": 30}},
               "links": {"delay_ms": 100, "jitter_ms": 60, "burst_loss": 0.3}}
    ours, built_in = (ofcnet.sim("distributed", law=law, set=changes).setpoints_mw
                      for law in (DAPI, "dapi"))
    assert built_in.abs().max().min() > 0.1
    assert (ours - built_in).abs().max().max() < 1e-9


def test_an_exception_comes_back_with_its_traceback_bus_and_time():
    class Failing(Idle):
        def step(self, bus, now, inbox):
            if (bus["bus"], now.tick) == (31, 5):
                raise LookupError("mine")
            return super().step(bus, now, inbox)

    with pytest.raises(LookupError, match="mine") as caught:
        ofcnet.sim("distributed", law=Failing)
    text = "".join(traceback.format_exception(caught.value))
    assert 'raise LookupError("mine")' in text and "Failing failed at bus 31, at 0.1 s" in text


def test_so_does_one_from_a_gains_default():
    class Untunable(Idle):
        gains = [Gain("k", lambda grid: grid.units[99])]

    with pytest.raises(IndexError):
        ofcnet.sim("distributed", law=Untunable)


def test_ctrl_c_between_two_steps_is_not_lost():
    """A C function sends it as the output is freed, so it comes after the last line of a step."""
    ticks = []

    class Interrupting(Output):
        __del__ = staticmethod(
            functools.partial(ctypes.CDLL(None)["raise"], int(signal.SIGINT)))

    class Interrupted(Idle):
        def step(self, bus, now, inbox):
            ticks.append(now.tick)
            return (Interrupting if len(ticks) == 100 else Output)(now.setpoints_mw)

    with pytest.raises(KeyboardInterrupt):
        ofcnet.sim("distributed", law=Interrupted)
    assert len(ticks) == 100


def test_each_law_gets_the_files_that_lie_beside_it(tmp_path):
    for name in "first", "second":
        folder = tmp_path / name
        folder.mkdir()
        (folder / "naming.py").write_text(f"NAME = {name!r}")
        (folder / "law.py").write_text(f"{DAPI.read_text()}import naming\nLaw.name = naming.NAME")
        assert as_c_law(folder / "law.py").name == name
