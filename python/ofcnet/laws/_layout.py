"""The structs of include/ofcnet/law.h."""

import ctypes
import struct
from ctypes import c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint8, c_void_p
from typing import Any

LAW_VERSION = 2
MAX_VALUES = 4
MAX_COST_TERMS = 9

Callback = ctypes.CFUNCTYPE(None, c_void_p)


def _members(*runs: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in runs for name in names.split()]


class CCost(ctypes.Structure):
    _fields_ = _members((c_int, "term_count"), (c_double * MAX_COST_TERMS, "terms"))


class CUnit(ctypes.Structure):
    _fields_ = _members(
        (c_double, "setpoint_mw applied_mw min_mw max_mw"),
        (c_bool, "is_commanded is_controlled is_online"),
        (c_double, "droop_mw_per_hz inertia_mw_s_per_hz"),
        (c_void_p, "gains"), (CCost, "cost"), (c_void_p, "more"))


class CLine(ctypes.Structure):
    _fields_ = _members(
        (c_double, "flow_mw"), (c_bool, "is_closed"),
        (c_double, "sigma_plus sigma_minus susceptance_mw_per_rad min_mw max_mw"),
        (c_void_p, "gains more"))


class CLink(ctypes.Structure):
    _fields_ = _members(
        (c_double * MAX_VALUES, "sent received"), (c_double, "delay_ticks age_ticks"),
        (c_int, "neighbour"), (c_bool, "is_heard is_live"), (c_void_p, "more"))


class CBus(ctypes.Structure):
    _fields_ = _members(
        (c_int, "id"), (c_bool, "is_central"), (c_double, "tick_s"),
        (c_void_p, "gains units"), (c_size_t, "unit_count"),
        (c_void_p, "lines"), (c_size_t, "line_count"),
        (c_void_p, "links"), (c_size_t, "link_count live_link_count"),
        (c_int64, "tick"),
        (c_double, "elapsed_s frequency_hz frequency_step_hz frequency_slope_hz_per_s"),
        (c_double, "measurement_age_ticks setpoint_age_ticks mu psi"),
        (c_void_p, "state"), (c_bool, "is_at_ceiling"), (c_void_p, "context allocate"),
        (c_char_p, "failure briefing"), (c_void_p, "sent_counts received_counts"),
        (c_bool, "links_are_lines"))


class CGain(ctypes.Structure):
    _fields_ = _members(
        (c_char_p, "name help"), (c_int, "scope"), (c_double, "min max"), (c_bool, "is_above_min"),
        (c_double, "fallback"), (c_bool, "is_derived"), (c_void_p, "more"))


class CGridUnit(ctypes.Structure):
    _fields_ = _members(
        (c_size_t, "bus"), (c_bool, "is_controlled"),
        (c_double, "p0_mw min_mw max_mw droop_mw_per_hz"), (CCost, "cost"),
        (c_double, "curvature"), (c_void_p, "more"))


class CGridLine(ctypes.Structure):
    _fields_ = _members(
        (c_size_t, "from_bus to_bus"), (c_double, "susceptance_mw_per_rad"),
        (c_bool, "is_limited"), (c_void_p, "more"))


class CTuning(ctypes.Structure):
    _fields_ = _members(
        (c_double, "tick_s"), (c_size_t, "bus_count"),
        (c_void_p, "units"), (c_size_t, "unit_count"),
        (c_void_p, "lines"), (c_size_t, "line_count"),
        (c_double, "price response_mw mixing_rounds radius_hops shortest_time_constant_s"),
        (c_bool, "has_governors"),
        (c_void_p, "mixing_rounds_with find_shift_factors given"),
        (ctypes.POINTER(ctypes.POINTER(c_double)), "defaults"), (c_void_p, "lengths"),
        (c_char_p, "warning"), (c_void_p, "context allocate"), (c_char_p, "failure"))


class CLawStruct(ctypes.Structure):
    _fields_ = _members(
        (c_int, "version"), (c_char_p, "name"), (ctypes.POINTER(CGain), "gains"),
        (c_size_t, "gain_count value_count"), (c_bool, "needs_lines"),
        (Callback, "tune start resume step"), (c_void_p, "context"),
        (c_bool, "is_scripted uses_built_in_gains needs_lines_for_limits"),
        (c_uint8, "unwatched_values"))


def reader(layout: type[ctypes.Structure], **codes: str) -> struct.Struct:
    """Reads these members, each by its code in the struct module, and skips the rest.

    It is several times faster than asking ctypes for one member after another.
    """
    text = "="
    for name, code in codes.items():
        text += f"{getattr(layout, name).offset - struct.calcsize(text)}x{code}"
    return struct.Struct(f"{text}{ctypes.sizeof(layout) - struct.calcsize(text)}x")
