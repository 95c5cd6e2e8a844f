"""The package's exceptions and warnings."""

import sys
import warnings
from types import FrameType


class Error(Exception):
    """The base of ofcnet's exceptions. The text is what the command would print."""


class InputError(Error, ValueError):
    """A file, a setting, an event or a law is wrong. The command would exit with 2."""


class RunError(Error, RuntimeError):
    """The input is valid, but the work failed. The command would exit with 1."""


class InputWarning(UserWarning):
    """An input is valid but will not act as written, such as a delay that is rounded."""


class ResultWarning(UserWarning):
    """A result cannot be taken at face value, such as when a line ends over its limit."""


def warn(sentence: str, category: type[Warning]) -> None:
    """Points the warning at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(sentence, category, stacklevel=level)
