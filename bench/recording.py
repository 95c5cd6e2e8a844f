#!/usr/bin/env python3
"""Compares the compact recording with format 1, on the step of 2,000 buses.

Times are CPU times. It needs OFCNET_TEST_DATA, and 18 MB of temporary space for each second.
"""

import tempfile
from pathlib import Path

from measure import (OFCNET, cost_of, cost_of_replay, finish, imported_step, parser_for, ratios,
                     show)

BYTES_PER_MB = 1e6


def main() -> None:
    parser = parser_for(__doc__, rounds=3)
    parser.add_argument("--duration", type=float, default=30, metavar="SECONDS",
                        help="how much of the step's 180 s to record (default: 30)")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        run = [OFCNET, "sim", imported_step("case_ACTIVSg2000", folder), "--force",
               f"--set=duration_s={options.duration}", "--record"]
        plain, compact = Path(folder) / "run.jsonl", Path(folder) / "run.ofrec"
        plain_write_s, write_s, plain_replay_s, replay_s, report_s = zip(*(
            [cost.cpu_s for cost in (
                cost_of(*run, plain), cost_of(*run, compact),
                cost_of_replay(plain), cost_of_replay(compact),
                cost_of(OFCNET, "report", compact, "--force", "--out", folder))]
            for _ in range(options.rounds)))
        plain_mb, compact_mb = (path.stat().st_size / BYTES_PER_MB for path in (plain, compact))

    show("format 1, MB", [plain_mb])
    show("  over the compact recording's", [plain_mb / compact_mb], least=10)
    show("the replay of format 1 is ready, s", plain_replay_s)
    show("the compact replay is ready, s", replay_s)
    show("  times sooner", ratios(plain_replay_s, replay_s), least=20)
    show("the compact recording's report, s", report_s)
    show("  over the time of its replay", ratios(report_s, replay_s), most=4)
    show("sim with a compact recording, over with format 1", ratios(write_s, plain_write_s), most=2)
    finish()


if __name__ == "__main__":
    main()
