"""Turns a name, a path or a dict, with a law and settings, into the library's scenario."""

import ctypes
import json
import os
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ._api import Changes, Failure, api, decode, encode
from ._errors import InputError, InputWarning, warn
from .laws import CLaw, as_c_law

Json: TypeAlias = dict[str, Any]
Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
LawChoice: TypeAlias = str | os.PathLike[str] | type
Settings: TypeAlias = Mapping[str, Any]

LAW_KEY = "control.law"


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays, and pandas' series
        return value.tolist()
    raise TypeError(f"{value!r} cannot be written as JSON")


def to_json(value: Any, place: str) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False, ensure_ascii=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: {error}") from None


def merge_settings(law: LawChoice | None, settings: Settings | None) -> Json:
    """The settings, with the law as the last of them."""
    if not isinstance(settings, Mapping | None):
        raise InputError(f'set: expected a dict such as {{"links.loss": 0.2}}, not {settings!r}')
    merged = dict(settings or {})
    if law is None:
        return merged
    if LAW_KEY in merged:
        raise InputError(f"set {LAW_KEY} or give a law, not both")
    if not isinstance(law, str | os.PathLike | type):
        raise InputError(f"law: expected a name, a path or a class, not {law!r}")
    return {**merged, LAW_KEY: law}


def _law_in(document: Any) -> Any:
    control = document.get("control") if isinstance(document, Mapping) else None
    return control.get("law") if isinstance(control, Mapping) else None


def _find_law(source: Source, settings: Json) -> Any:
    """What control.law will be. The library reports on a file that cannot be read."""
    for key in reversed(settings):
        if key in (LAW_KEY, "control"):
            return settings[key] if key == LAW_KEY else _law_in(settings)
    if isinstance(source, Mapping):
        return _law_in(source)
    try:
        path = Path(source)
        law = _law_in(json.loads(path.read_bytes())) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return None
    return path.parent / law if isinstance(law, str) else None


def _load_python_law(law: Any) -> CLaw | None:
    """It runs in this process, so that its exceptions reach the caller and a debugger."""
    if isinstance(law, type):
        return as_c_law(law)
    if not isinstance(law, str | os.PathLike) or not os.fspath(law).endswith(".py"):
        return None
    if not os.path.isfile(law):
        raise InputError(f"{LAW_KEY}: {os.fspath(law)}: no such file")
    return as_c_law(law)


class Scenario:
    """Owns a struct ofcnet_scenario, and the law that it points to."""

    def __init__(self, source: Source, law: LawChoice | None, settings: Settings | None) -> None:
        if isinstance(source, Mapping):
            read, text = api().ofcnet_scenario_parse, to_json(source, "scenario")
        elif isinstance(source, str | os.PathLike):
            read, text = api().ofcnet_scenario_load, os.fspath(source)
        else:
            raise InputError(f"scenario: expected a name, a path or a dict, not {source!r}")

        merged = merge_settings(law, settings)
        self.law = _load_python_law(_find_law(source, merged))
        if self.law:
            merged.pop(LAW_KEY, None)
        words = [encode(f"{key}={to_json(value, key)}") for key, value in merged.items()]
        changes = Changes((ctypes.c_char_p * (len(words) + 1))(*words),
                          self.law.pointer if self.law else None)
        self.handle = ctypes.c_void_p()
        weakref.finalize(self, api().ofcnet_scenario_destroy, self.handle).atexit = False
        self.call(read, encode(text), changes, self.handle)

    def call(self, function: Any, *arguments: Any) -> None:
        """Calls a function that can fail. The law's own exception says more than the library."""
        failure = Failure()
        function(*arguments, failure)
        self.check_law()
        failure.raise_if_set()

    def check_law(self) -> None:
        if self.law:
            self.law.raise_if_failed()

    def document(self) -> Json:
        document: Json = json.loads(decode(api().ofcnet_scenario_json(self.handle)))
        return document

    def notes(self) -> list[str]:
        return decode(api().ofcnet_scenario_notes(self.handle)).splitlines()

    def warn_of_notes(self) -> None:
        for note in self.notes():
            warn(note, InputWarning)
