"""The compact recording, `ofcnet convert`, and compressed recordings of format 1."""

import gzip
import resource
import signal
import subprocess

import pytest

from dashboard.rig import RING, cluster, dashboard, free_port, until
from harness import ROOT, ofcnet, parse, settings, write_json

EVENTFUL = {
    **RING, "duration_s": 3, "line_limits": [{"line": "4-3", "min_mw": -3.3}],
    "links": {"loss": 0.2},
    "events": [{"at_s": 0.5, "inject": {"bus": 4, "mw": -1.5, "ramp_s": 1}},
               {"at_s": 2, "trip": {"line": "1-2"}}]}


def zstd(*words, **options):
    return subprocess.run(["zstd", "-qc", *words], check=True, capture_output=True,
                          **options).stdout


def as_text(path):
    return ofcnet("convert", path, "-").stdout


def report(path):
    folder = path.parent / f"report-{path.name}"
    ofcnet("report", path, "--out", folder)
    return {file.name: file.read_text().replace(path.name, "") for file in folder.iterdir()}


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    """One run in each form, by the file's name."""
    folder = tmp_path_factory.mktemp("forms")
    scenario = write_json(folder / "ring.json", EVENTFUL)
    for name in "run.jsonl", "run.ofrec":
        ofcnet("sim", scenario, "--record", folder / name)
    text = (folder / "run.jsonl").read_bytes()
    (folder / "run.gz").write_bytes(gzip.compress(text[:5000]) + gzip.compress(text[5000:]))
    (folder / "run.zst").write_bytes(zstd(input=text))
    return {path.name: path for path in folder.iterdir()}


def test_it_converts_both_ways_without_changing_a_byte(forms, tmp_path):
    text, compact = forms["run.jsonl"].read_bytes(), forms["run.ofrec"].read_bytes()
    assert zstd("-d", input=compact) == text
    for name in "run.jsonl", "run.ofrec", "run.gz", "run.zst":
        for target, expected in ("copy.jsonl", text), ("copy.ofrec", compact):
            ofcnet("convert", forms[name], tmp_path / target, "--force")
            assert (tmp_path / target).read_bytes() == expected


def test_spacing_key_order_and_unknown_lines_are_kept(forms, tmp_path):
    header, *frames, end = forms["run.jsonl"].read_text().splitlines(True)
    turned = subprocess.run(["jq", "-c", ".frame |= (to_entries | reverse | from_entries)"],
                            input="".join(frames), text=True, check=True, capture_output=True)
    text = header + '{"note": "later"}\r\n' + turned.stdout.replace('":', '" : ') + end
    (tmp_path / "odd.jsonl").write_bytes(text.encode())
    ofcnet("convert", tmp_path / "odd.jsonl", tmp_path / "odd.ofrec")
    ofcnet("convert", tmp_path / "odd.ofrec", tmp_path / "back.jsonl")
    assert (tmp_path / "back.jsonl").read_bytes() == text.encode()
    assert report(tmp_path / "odd.ofrec") == report(forms["run.jsonl"])


@pytest.mark.parametrize("name", ["run.ofrec", "run.gz", "run.zst"])
def test_every_form_replays_the_same(forms, name):
    frames = [parse(line)["frame"] for line in forms["run.jsonl"].read_text().splitlines()[1:-1]]
    with dashboard(forms[name]) as board, dashboard(forms["run.jsonl"]) as plain:
        for index in 30, 0, 12:
            query = f"?time_s={frames[index]['time_s']}"
            assert board.state(query) == {**frames[index], "optimum": plain.state(query)["optimum"]}


@pytest.mark.parametrize("name", ["run.ofrec", "run.gz"])
@pytest.mark.parametrize("lost", [b"", bytes(5000)], ids=["killed", "power_cut"])
def test_a_cut_file_opens_up_to_the_cut(forms, name, lost, tmp_path):
    whole = forms[name].read_bytes()
    (tmp_path / name).write_bytes(whole[:len(whole) // 2] + lost)
    done = ofcnet("convert", tmp_path / name, "-")
    assert forms["run.jsonl"].read_text().startswith(done.stdout)
    assert f"was cut after line {len(done.stdout.splitlines())}" in done.stderr
    assert 10 < len(done.stdout.splitlines()) < 20


@pytest.mark.parametrize("name", ["run.ofrec", "run.gz", "run.zst"])
def test_damage_is_refused_and_leaves_no_copy(forms, name, tmp_path):
    spoilt = bytearray(forms[name].read_bytes())
    spoilt[len(spoilt) // 2] ^= 0x55
    (tmp_path / name).write_bytes(spoilt)
    said = ofcnet("convert", tmp_path / name, tmp_path / "copy.ofrec", status=2).stderr
    assert said.startswith(f"ofcnet: {tmp_path / name}:")
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_small_file_cannot_unpack_into_an_endless_line(tmp_path):
    (tmp_path / "bomb.zst").write_bytes(zstd(input=b" " * 2**20) * 1000)
    assert "limit of 128 MB" in ofcnet("convert", tmp_path / "bomb.zst", "-", status=2).stderr


def test_a_killed_run_keeps_its_frames_and_commands(forms, tmp_path):
    path, port = tmp_path / "live.ofrec", free_port()
    with cluster(forms["ring.json"], port, "--record", path) as process:
        def unpacked():
            return subprocess.run(["zstd", "-dc", path], capture_output=True).stdout
        until(lambda: b'{"frame"' in unpacked())
        ofcnet("inject", "--gridsim", f"127.0.0.1:{port}", "cut link 2-3")
        until(lambda: unpacked().partition(b'{"command"')[2].count(b"\n") > 2)
        process.kill()
    done = ofcnet("report", path, "--scenario", "-")
    assert "was cut" in done.stderr
    assert "cut" in parse(done.stdout)["events"][0]


def test_a_full_disk_fails_and_loses_nothing(forms, tmp_path):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))

    path = tmp_path / "full.ofrec"
    for words in ("convert", forms["run.jsonl"]), ("sim", forms["ring.json"], "--record"):
        assert not path.exists()
        said = ofcnet(*words, path, status=1, preexec_fn=limit_files).stderr
        assert "could not write it all: File too large" in said
    assert as_text(path).count("\n") > 3
    assert forms["run.jsonl"].read_text().startswith(as_text(path))


def test_convert_overwrites_nothing_unasked(forms):
    text = forms["run.jsonl"].read_text()
    assert "--force" in ofcnet("convert", forms["run.gz"], forms["run.jsonl"], status=2).stderr
    assert "itself" in ofcnet("convert", *[forms["run.jsonl"]] * 2, "--force", status=2).stderr
    assert forms["run.jsonl"].read_text() == text


def test_format_1_says_how_large_it_will_get(tmp_path):
    def first_words(name, duration_s):
        def limit_files():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
        return ofcnet("sim", "distributed", *settings({"duration_s": duration_s}), "--record",
                      tmp_path / name, status=1, preexec_fn=limit_files).stderr

    ofcnet("sim", "distributed", "--set", "duration_s=10", "--record", tmp_path / "short.jsonl")
    said_gb = float(first_words("long.jsonl", 36000).split("grow to about ")[1].split()[0])
    assert said_gb == pytest.approx(3600 * (tmp_path / "short.jsonl").stat().st_size / 1e9, rel=0.2)
    assert "grow" not in first_words("long.ofrec", 36000) + first_words("small.jsonl", 30)


def test_the_stored_compact_recording_is_the_stored_plain_one(tmp_path):
    copies = [tmp_path / name for name in ("recording-1.jsonl", "recording-1.ofrec")]
    for copy in copies:
        copy.write_bytes((ROOT / "tests/releases" / copy.name).read_bytes())
    assert as_text(copies[1]) == copies[0].read_text()
    assert report(copies[1]) == report(copies[0])
