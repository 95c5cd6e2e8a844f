#!/usr/bin/env python3
"""Measures how much faster than real time `ofcnet sim` runs each plant, agents included.

The time is the CPU time of the whole command, on the 39-bus step.
"""

from measure import finish, parser_for, show, speed_of

TARGETS = {"linear": 100, "ac": 100, "emt": 5}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("scenario", nargs="?", help="another scenario, with no targets")
    options = parser.parse_args()
    for plant, target in TARGETS.items():
        speeds = [speed_of(options.scenario or "distributed", f"plant={plant}")
                  for _ in range(options.rounds)]
        show(f"sim on {plant}, times real time", speeds, least=0 if options.scenario else target)
    finish()


if __name__ == "__main__":
    main()
