"""--record, `ofcnet report`, and what a replay serves."""

import csv
import resource
import signal

import pytest

from dashboard.rig import FORMULA, MARKUP, RING, cluster, dashboard, free_port, until
from harness import OPTIMUM_LIMITED, ROOT, ofcnet, parse, settings, sim, write_json

STEP = {"events": [{"at_s": 1, "inject": {"bus": 4, "mw": -1.5}}]}


@pytest.fixture
def ring(tmp_path):
    return write_json(tmp_path / "ring.json", {**RING, **STEP})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.jsonl"


def lines_of(path):
    """The whole ones."""
    return [parse(line) for line in path.read_text().split("\n")[:-1]]


def report(path, name="signals.csv"):
    """What the command said, and one of its tables."""
    done = ofcnet("report", path, "--out", path.parent / "report", "--force")
    with open(path.parent / "report" / name, newline="") as file:
        return done.stderr, list(csv.DictReader(file))


def test_a_recording_is_the_scenario_the_telemetry_and_the_summary(ring, path, tmp_path):
    telemetry = tmp_path / "telemetry.jsonl"
    done = ofcnet("sim", ring, "--set", "seed=7", "--record", path, "--telemetry", telemetry,
                  "--json")
    header, *frames, end = lines_of(path)
    assert (header["kind"], header["format"]) == ("ofcnet recording", 1)
    assert header["scenario"] == {**RING, **STEP, "seed": 7}
    assert frames == [{"frame": frame} for frame in lines_of(telemetry)]
    assert end == {"summary": parse(done.stdout)}
    assert ofcnet("sim", ring, "--set", "seed=7", "--record", "-").stdout == path.read_text()


def test_the_report_has_the_reference_optimum(path):
    ofcnet("sim", "distributed", "--set", "duration_s=20", "--record", path)
    said, rows = report(path)
    assert said == ""
    assert len(rows) == 201
    for column in ("setpoint_mw", "optimal_setpoint_mw"):
        values = [float(rows[-1][f"IBR{unit} {column}"]) for unit in range(1, 11)]
        assert values == pytest.approx(OPTIMUM_LIMITED, abs=1e-3)
    assert float(rows[-1]["3-18 sigma"]) == pytest.approx(2.33487, abs=0.01)
    assert float(rows[-1]["3-18 optimal_sigma"]) == pytest.approx(2.33487, abs=1e-4)
    assert (path.parent / "report" / "report.html").read_text().count("<figure>") == 5


def test_a_limit_named_from_the_far_end_keeps_its_signs(ring, path):
    limit = {"line_limits": [{"line": "4-3", "min_mw": -3.3}], "duration_s": 20}
    ofcnet("sim", ring, *settings(limit), "--record", path)
    last = report(path)[1][-1]
    assert float(last["4-3 flow_mw"]) == pytest.approx(-3.3, abs=1e-3)
    assert float(last["4-3 sigma"]) == pytest.approx(float(last["4-3 optimal_sigma"]), rel=0.01)
    assert float(last["4-3 sigma"]) < -0.1


def test_names_stay_text(ring, path):
    ofcnet("sim", ring, "--record", path)
    names = list(report(path)[1][0])
    assert f"'{FORMULA} setpoint_mw" in names
    assert f"{MARKUP} setpoint_mw" in names
    assert not [name for name in names if name[0] in "=+-@"]
    for file in (path.parent / "report").glob("*.[hs][tv]*"):
        assert "<img src=x" not in file.read_text()


def test_a_live_session_repeats_exactly_in_sim(ring, path, tmp_path):
    port = free_port()
    with cluster(ring, port, "--lockstep", "--record", path, changes={"telemetry_ms": 2000}):
        until(lambda: path.exists() and len(lines_of(path)) > 1)
        for words in ("loss 30%", "step 1MW at bus 2 over 5s", "cut link 1-2"):
            reply = ofcnet("inject", "--gridsim", f"127.0.0.1:{port}", "--json", *words.split())
        until(lambda: lines_of(path)[-1].get("frame", {}).get("time_s", 0) >
              parse(reply.stdout)["time_s"])
    lines = lines_of(path)
    assert [next(iter(line["command"]["event"])) for line in lines if "command" in line] == [
        "links", "inject", "cut"]

    ofcnet("report", path, "--scenario", tmp_path / "session.json")
    repeated = sim(tmp_path / "session.json")
    for key in ("time_s", "setpoints_mw", "flows_mw", "peak_frequency_error_hz"):
        assert repeated[key] == lines[-1]["summary"][key]


def check_cut(path):
    frames = [line["frame"] for line in lines_of(path)[1:]]
    said, rows = report(path)
    assert f"was cut after line {len(frames) + 1}" in said
    assert [float(row["time_s"]) for row in rows] == [frame["time_s"] for frame in frames]
    assert "was cut" in (path.parent / "report" / "report.html").read_text()
    with dashboard(path) as board:
        assert "was cut" in board.said
        assert board.state()["buses"] == frames[-1]["buses"]


def test_a_killed_run_opens_up_to_its_last_line(ring, path):
    with cluster(ring, free_port(), "--record", path) as process:
        until(lambda: path.exists() and len(lines_of(path)) > 3)
        process.kill()
    check_cut(path)


def test_a_full_disk_fails_the_run_and_leaves_a_recording_that_opens(ring, path):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))

    done = ofcnet("sim", ring, "--record", path, status=1, preexec_fn=limit_files)
    assert "could not write it all: File too large" in done.stderr
    assert path.stat().st_size == 30000
    check_cut(path)
    assert "No space left" in ofcnet("sim", ring, "--record", "/dev/full", status=1).stderr


def test_nothing_is_overwritten_unasked(ring, path, tmp_path):
    path.write_text("precious")
    for command in ("sim", "run"):
        assert "add --force" in ofcnet(command, ring, "--record", path, status=2).stderr
    assert path.read_text() == "precious"
    ofcnet("sim", ring, "--record", path, "--force")

    kept = tmp_path / "cost.svg"
    kept.write_text("precious")
    assert "add --force" in ofcnet("report", path, "--out", tmp_path, status=2).stderr
    assert "add --force" in ofcnet("report", path, "--scenario", kept, status=2).stderr
    assert kept.read_text() == "precious"
    assert not (tmp_path / "signals.csv").exists()

    assert "the recording itself" in ofcnet("report", path, "--scenario", path, "--force",
                                            status=2).stderr
    assert "summary" in lines_of(path)[-1]

    both = tmp_path / "both"
    assert "a file each" in ofcnet("sim", ring, "--record", both, "--telemetry", both,
                                   status=2).stderr


@pytest.mark.parametrize("spoil, words", [
    (lambda lines: [], "the file is empty"),
    (lambda lines: lines[1:], "not a recording"),
    (lambda lines: [lines[0][:50]], "cut within its first line"),
    (lambda lines: lines[:1], "cut before its first frame"),
    (lambda lines: [lines[0].replace('"format":1', '"format":2', 1)], "format 1, not 2"),
    (lambda lines: [*lines[:3], "junk\n", *lines[3:]], "run.jsonl:4: "),
    (lambda lines: [*lines[:3], '{"frame":{}}\n'], "run.jsonl:4: this is not a frame"),
    (lambda lines: [*lines[:3], lines[1]], "time goes back"),
    (lambda lines: lines + lines, "more after"),
])
def test_a_damaged_recording_is_refused_with_its_place(ring, path, spoil, words):
    lines = ofcnet("sim", ring, "--set", "duration_s=0.5", "--record", "-").stdout.splitlines(True)
    path.write_text("".join(spoil(lines)))
    assert words in ofcnet("report", path, "--scenario", "-", status=2).stderr


def test_a_replay_serves_the_frame_at_any_time(ring, path):
    ofcnet("sim", ring, "--record", path)
    frames = [line["frame"] for line in lines_of(path)[1:-1]]
    with dashboard(path) as board:
        for asked, index in ((-1, 0), (1.2, 12), (1.29, 12), (1e9, 30)):
            state = board.state(f"?time_s={asked}")
            assert state.pop("optimum")["setpoints_mw"][FORMULA] == pytest.approx(
                0.5 * (index > 10), abs=1e-4)
            assert state == frames[index]
        assert board.ask("/api/state?time_s=soon")[0] == 400
        assert board.ask("/api/command", "heal everything")[0] == 409
        path.write_text("")
        assert "has changed" in board.ask("/api/state?time_s=0")[1]


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "releases").glob("recording*.jsonl")),
                         ids=lambda stored: stored.name)
def test_the_recordings_of_earlier_releases_open(stored, path):
    path.write_text(stored.read_text())
    said, events = report(path, "events.csv")
    assert said == ""
    assert sorted(event["source"] for event in events) == ["command", "scenario"]
    assert len(parse(ofcnet("report", path, "--scenario", "-").stdout)["events"]) == 2
    with dashboard(path) as board:
        assert board.state()["time_s"] == lines_of(path)[-1]["summary"]["time_s"]
