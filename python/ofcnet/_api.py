"""include/ofcnet/ofcnet.h, declared for ctypes."""

import ctypes
import functools
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p

from ._errors import InputError, RunError
from ._library import library

OK, BAD_INPUT = 0, 1
MESSAGE_SIZE = 1024


class Failure(ctypes.Structure):
    """struct ofcnet_error."""

    _fields_ = [("status", c_int), ("message", ctypes.c_char * MESSAGE_SIZE)]

    def raise_if_set(self) -> None:
        if self.status != OK:
            raise (InputError if self.status == BAD_INPUT else RunError)(decode(self.message))


class Changes(ctypes.Structure):
    _fields_ = [("settings", POINTER(c_char_p)), ("law", c_void_p)]


class Trace(ctypes.Structure):
    _fields_ = [("source", c_void_p), ("size", c_size_t), ("next", c_void_p)]


class State(ctypes.Structure):
    _fields_ = [
        ("tick", c_int64),
        ("time_s", c_double),
        ("nominal_hz", c_double),
        ("has_diverged", c_bool),
        ("bus_count", c_size_t),
        ("bus_ids", POINTER(c_int)),
        ("frequency_hz", POINTER(c_double)),
        ("voltage_pu", POINTER(c_double)),
        ("angle_deg", POINTER(c_double)),
        ("injection_mw", POINTER(c_double)),
        ("mu", POINTER(c_double)),
        ("bus_is_live", POINTER(c_bool)),
        ("unit_count", c_size_t),
        ("unit_names", POINTER(c_char_p)),
        ("setpoint_mw", POINTER(c_double)),
        ("output_mw", POINTER(c_double)),
        ("min_mw", POINTER(c_double)),
        ("max_mw", POINTER(c_double)),
        ("reactive_mvar", POINTER(c_double)),
        ("unit_is_online", POINTER(c_bool)),
        ("line_count", c_size_t),
        ("line_names", POINTER(c_char_p)),
        ("flow_mw", POINTER(c_double)),
        ("line_is_closed", POINTER(c_bool)),
        ("tick_s", c_double),
        ("last_tick", c_int64),
        ("telemetry_ticks", c_int64),
    ]


@functools.cache
def api() -> ctypes.CDLL:
    """The library, with the types of its functions."""
    handle, failure = c_void_p, POINTER(Failure)
    opening: list[type] = [c_char_p, POINTER(Changes), POINTER(handle), failure]
    loaded = library()

    def declare(name: str, result: type | None, *arguments: type) -> None:
        function = getattr(loaded, f"ofcnet_{name}")
        function.restype = result
        function.argtypes = arguments

    declare("version", c_char_p)
    declare("scenario_load", c_int, *opening)
    declare("scenario_parse", c_int, *opening)
    declare("scenario_json", c_char_p, handle)
    declare("scenario_notes", c_char_p, handle)
    declare("scenario_optimum", c_int, handle, POINTER(c_char_p), failure)
    declare("scenario_destroy", None, handle)
    declare("simulation_create", c_int, handle, POINTER(handle), failure)
    declare("simulation_run", c_size_t, handle, c_size_t, POINTER(Trace), c_size_t)
    declare("simulation_apply", c_int, handle, c_char_p, failure)
    declare("simulation_note", c_char_p, handle)
    declare("simulation_state", POINTER(State), handle)
    declare("simulation_summary", c_char_p, handle)
    declare("simulation_destroy", None, handle)
    return loaded


def encode(text: str) -> bytes:
    if "\0" in text:
        raise InputError(f"{text!r} holds a null character")
    return text.encode(errors="surrogateescape")


def decode(text: bytes | None) -> str:
    return (text or b"").decode(errors="replace")
