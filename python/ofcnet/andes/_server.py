"""The socket of an external plant, with the same rules on keys as ofcnet's own daemons."""

import ipaddress
import json
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import zmq
from zmq.auth.thread import ThreadAuthenticator

from .._errors import Error, InputError, RunError

Json = dict[str, Any]

PROTOCOL = 1
MAX_MESSAGE_SIZE = 64 << 20


def log(line: str) -> None:
    printable = "".join(letter if letter.isprintable() else "?" for letter in line)
    print(f"ofcnet.andes: {printable}", file=sys.stderr, flush=True)


class Keys:
    """plant.key, as `ofcnet keys` writes it. It admits gridsim and nobody else."""

    def __init__(self, path: Path) -> None:
        path = path / "plant.key" if path.is_dir() else path
        try:
            keys = json.loads(path.read_text())
            self.secret: bytes = keys["secret_key"].encode()
            self._gridsim: bytes = keys["gridsim_key"].encode()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InputError(f"{path}: this is not a key file") from error

    def callback(self, domain: str, key: bytes) -> bool:
        return key == self._gridsim


def find_endpoint(text: str, is_protected: bool) -> str:
    """From HOST, HOST:PORT or PORT. Port 0, the default, is any that is free."""
    host, _, port = f":{text}".partition(":") if text.isdecimal() else text.partition(":")
    try:
        number = socket.gethostbyname(host or "127.0.0.1")
        if not 0 <= int(port or 0) < 2**16:
            raise ValueError(port)
    except (OSError, ValueError) as error:
        raise InputError(f"--listen: cannot listen on {text!r}") from error
    if not (is_protected or ipaddress.ip_address(number).is_loopback):
        raise InputError(f"--listen: anyone who can reach {host} could steer the plant; add --keys "
                         "(see \"ofcnet keys\"), or --insecure on a network that you trust")
    return f"tcp://{number}:{int(port or 0)}"


@contextmanager
def _listen(endpoint: str, keys: Keys | None) -> Iterator[Any]:
    context: Any = zmq.Context()
    gatekeeper: Any = ThreadAuthenticator(context)
    gatekeeper.start()
    try:
        with context.socket(zmq.REP) as server:
            server.linger = 0
            server.maxmsgsize = MAX_MESSAGE_SIZE
            try:
                if keys:
                    gatekeeper.configure_curve_callback("*", keys)
                    server.curve_secretkey = keys.secret
                    server.curve_server = True
                server.bind(endpoint)
            except zmq.ZMQError as error:
                raise RunError(f"cannot listen on {endpoint}: {error.strerror}") from error
            yield server
    finally:
        gatekeeper.stop()
        context.term()


def _reply(message: bytes, answer: Callable[[Json], Json]) -> str:
    try:
        request = json.loads(message)
        if request["protocol"] != PROTOCOL:
            raise RunError(f"it speaks protocol {PROTOCOL}, not {request['protocol']}")
        return json.dumps({"protocol": PROTOCOL, **answer(request)}, allow_nan=False)
    except Exception as error:  # whatever goes wrong ends the run, and the server goes on
        cause = str(error) if isinstance(error, Error) else f"{type(error).__name__}: {error}"
        log(cause)
        return json.dumps({"protocol": PROTOCOL, "error": cause})


def serve(endpoint: str, keys: Keys | None, answer: Callable[[Json], Json]) -> None:
    """Answers requests until it is interrupted."""
    with _listen(endpoint, keys) as server:
        log(f"the plant listens on {server.last_endpoint.decode()}")
        while True:
            server.send_string(_reply(server.recv_multipart()[0], answer))
