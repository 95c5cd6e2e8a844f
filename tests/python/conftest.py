"""Figures go to no screen, and the sanitizers' stand-in runs only in their build."""

import os

from harness import BUILD

os.environ["MPLBACKEND"] = "agg"

collect_ignore = [] if BUILD.name == "build-sanitize" else ["test_sanitized.py"]
