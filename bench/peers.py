#!/usr/bin/env python3
"""Times the 39-bus grid's EMT plant against DPsim, and its AC plant against ANDES.

peer_dpsim.py and peer_andes.py say how each race is set up. Run it with a Python that has the
packages dpsim, andes and numba.
"""

import contextlib
import importlib
import os
import tempfile

from measure import finish, miss, parser_for

PEERS = ["dpsim", "andes"]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", choices=PEERS, action="append", help="may be repeated")
    options = parser.parse_args()
    # Threads that spin while they wait would count against a peer.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # DPsim leaves logs
        for name in options.only or PEERS:
            try:
                importlib.import_module(f"peer_{name}").race(options.rounds)
            except ImportError as error:
                miss(name, f"it cannot run: {error}")
    finish()


if __name__ == "__main__":
    main()
