"""Distributed frequency control of inverter-based grids. docs/python.md is the manual.

    result = ofcnet.sim("distributed", set={"links.delay_ms": 200})
    result.summary["settling_s"]
    result.setpoints_mw
    result.plot()
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import Error, InputError, InputWarning, ResultWarning, RunError

__all__ = [
    "Client", "Error", "InputError", "InputWarning", "Optimum", "Recording", "Result",
    "ResultWarning", "RunError", "Simulation", "Sweep", "optimum", "read", "sim", "sweep",
]

if TYPE_CHECKING:
    from ._client import Client
    from ._optimum import Optimum, optimum
    from ._recording import Recording, read
    from ._result import Result
    from ._simulation import Simulation, sim
    from ._sweep import Sweep, sweep

    __version__: str
else:
    # Each name is imported at its first use, since a daemon that hosts a law needs none of them.
    _MODULES = {
        "Client": "_client", "Optimum": "_optimum", "optimum": "_optimum", "Result": "_result",
        "Simulation": "_simulation", "sim": "_simulation", "Sweep": "_sweep", "sweep": "_sweep",
        "Recording": "_recording", "read": "_recording",
    }

    def __getattr__(name: str) -> object:
        if name == "__version__":
            from ._api import api, decode
            return decode(api().ofcnet_version())
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
