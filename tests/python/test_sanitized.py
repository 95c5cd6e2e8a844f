"""Python can load a sanitized library only if the sanitizer's runtime came first."""

import os
import subprocess
import sys

from harness import ROOT


def test_simulations_are_clean_under_the_sanitizers():
    runtimes = [subprocess.check_output(["cc", f"-print-file-name={name}"], text=True).strip()
                for name in ("libasan.so", "libstdc++.so.6")]
    # Python itself leaves memory behind at its exit. bench/python.py looks for the package's leaks.
    variables = {"LD_PRELOAD": " ".join(runtimes), "ASAN_OPTIONS": "detect_leaks=0:exitcode=70"}
    done = subprocess.run([sys.executable, "-m", "pytest", "-qs", "tests/python/test_stepping.py"],
                          cwd=ROOT, env={**os.environ, **variables}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
