"""A shell script on a pseudo-terminal, as a person would run it."""

import contextlib
import os
import pty
import re
import signal
import subprocess
import termios
import threading

from daemons import PATIENCE_S

CONTROL_CODES = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\r")


class Terminal:
    def __init__(self, script, folder, variables):
        self.keyboard, device = pty.openpty()
        termios.tcsetwinsize(device, (50, 160))
        self.shown = b""
        self.process = subprocess.Popen(
            ["setsid", "--ctty", "bash", "-e", "-o", "pipefail", "-c", script], cwd=folder,
            env={**variables, "TERM": "xterm"}, stdin=device, stdout=device, stderr=device)
        os.close(device)
        self.reader = threading.Thread(target=self.read, daemon=True)
        self.reader.start()

    def read(self):
        with contextlib.suppress(OSError):  # Linux's way to say that the other end has closed
            while chunk := os.read(self.keyboard, 65536):
                self.shown += chunk

    def text(self):
        return CONTROL_CODES.sub("", self.shown.decode(errors="replace"))

    def press_ctrl_c(self):
        os.write(self.keyboard, b"\x03")

    def finish(self):
        """All that the script showed. It must succeed."""
        try:
            self.process.wait(PATIENCE_S)
        finally:
            self.close()
        assert self.process.returncode == 0, self.text()
        return self.text()

    def close(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
        self.reader.join(PATIENCE_S)
        os.close(self.keyboard)
