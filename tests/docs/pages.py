"""Reads the fenced blocks of the manual's pages and runs them, so that the pages stay true."""

import os
import re
import subprocess

from harness import BIN, ROOT

FENCE_OR_HEADING = re.compile(
    r"^```(?P<language>\w*)\n(?P<text>.*?)^```$|^#+ (?P<heading>[^\n]*)", re.MULTILINE | re.DOTALL)


def blocks(page, language=None, under=None):
    """The text of each fenced block of docs/PAGE, in order. There must be at least one.

    `language` keeps only the blocks of that language, such as "sh". `under` keeps only those
    whose nearest heading contains that text.
    """
    found = []
    heading = ""
    for match in FENCE_OR_HEADING.finditer((ROOT / "docs" / page).read_text()):
        if match["heading"] is not None:
            heading = match["heading"]
        elif language in (None, match["language"]) and (under or "") in heading:
            found.append(match["text"])
    assert found, f"docs/{page} has no block with language={language!r}, under={under!r}"
    return found


def environment(**variables):
    """The environment of a reader who has the build's programs on PATH, plus `variables`."""
    return {**os.environ, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", **variables}


def shell(script, folder, status=0, **variables):
    """Runs a script in `folder`, checks its exit status and returns its standard output.

    The script stops at the first command that fails, also within a pipe. `variables` are added to
    its environment.
    """
    done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], cwd=folder,
                          env=environment(**variables), stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, timeout=900)
    assert done.returncode == status, (
        f"exit {done.returncode} from\n{script}\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout
