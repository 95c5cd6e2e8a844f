"""Commands write a file whole or not at all, wherever it leads, and print its name as text."""

import os
import resource
import shutil
import signal
import stat
import subprocess

import pytest

from daemons import ring_scenario, wait_for
from harness import BIN, ROOT, ofcnet, parse, write_json

CASE = ROOT / "tests/fuzz/seeds/case/ring.m"
WRITERS = {
    "compose": ["compose", "demo"],
    "import": ["import", CASE],
    "waveforms": ["waveforms", "demo", "--bus", 4, "--from-s", 0, "--to-s", 0.02],
}


def room_for(size):
    """Makes writes fail beyond this size of a file, as they do on a full disk."""
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return {"preexec_fn": limit}


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def composed():
    return ofcnet("compose", "demo").stdout


@pytest.mark.parametrize("command", WRITERS)
def test_a_full_disk_leaves_the_old_file_or_none(tmp_path, command):
    words = [*WRITERS[command], "--out", tmp_path / "out", "--force"]
    assert "out: could not write it all" in ofcnet(*words, status=1, **room_for(100)).stderr
    assert contents(tmp_path) == {}
    (tmp_path / "out").write_text("mine")
    ofcnet(*words, status=1, **room_for(100))
    assert contents(tmp_path) == {"out": "mine"}
    ofcnet(*words)
    assert list(contents(tmp_path)) == ["out"] and len(contents(tmp_path)["out"]) > 100


def test_a_kill_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_text("mine")
    with subprocess.Popen([BIN / "ofcnet", "waveforms", "demo", "--set", "duration_s=1e5", "--bus",
                           "4", "--from-s", "9e4", "--to-s", "90001", "--out", "out", "--force"],
                          cwd=tmp_path) as writer:
        try:
            wait_for(lambda: list(tmp_path.glob("out.*.part")), "the draft")
        finally:
            writer.kill()
    assert (tmp_path / "out").read_text() == "mine"


def test_a_compose_file_and_its_scenario_stay_a_pair(tmp_path):
    series = {"points": [[second, 0.125] for second in range(20000)]}
    scenario = write_json(ring_scenario(tmp_path), {
        "grid": "ieee39", "events": [{"at_s": 0, "inject": {"bus": 2, "series": series}}]})
    for name in ("out.yml", "out.yml.scenario.json"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    assert "out.yml.scenario.json: could not" in ofcnet(
        "compose", scenario, "--out", tmp_path / "out.yml", "--force", status=1,
        **room_for(50000)).stderr
    assert contents(tmp_path) == before


def test_a_grid_and_its_scenario_stay_a_pair(tmp_path):
    (tmp_path / "ring.json").write_text("mine")
    ofcnet("import", CASE, "--scenario", "/dev/full", "--force", cwd=tmp_path, status=1)
    assert contents(tmp_path) == {"ring.json": "mine"}


def test_a_folder_of_keys_is_whole_or_absent(tmp_path):
    # Only the last file, which lists every bus's key, is too large.
    assert "gridsim.key" in ofcnet("keys", "demo", cwd=tmp_path, status=1, **room_for(1000)).stderr
    assert contents(tmp_path) == {}
    ofcnet("keys", "demo", "--out", "keys/", cwd=tmp_path)
    assert os.listdir(tmp_path) == ["keys"] and len(contents(tmp_path / "keys")) == 41


def test_links_still_lead_to_the_file_which_keeps_its_mode(tmp_path, composed):
    (tmp_path / "far").mkdir()
    longest_name = "x" * os.pathconf(tmp_path, "PC_NAME_MAX")
    target, link = tmp_path / "far" / longest_name, tmp_path / "link"
    (tmp_path / "far/hop").symlink_to(target.name)
    link.symlink_to("far/hop")
    ofcnet("compose", "local", "--out", link)
    target.chmod(0o640)
    assert "--force" in ofcnet("compose", "demo", "--out", link, status=2).stderr
    ofcnet("compose", "demo", "--out", link, "--force")
    assert link.is_symlink() and target.read_text() == composed
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_pipes_devices_and_open_files_are_written_in_place(tmp_path, composed):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        ofcnet("compose", "demo", "--out", pipe)
        assert reader.read() == composed and pipe.is_fifo()
    assert ofcnet("compose", "demo", "--out", "/dev/stdout").stdout == composed
    with open(tmp_path / "held", "w+") as held:
        ofcnet("compose", "demo", "--out", f"/dev/fd/{held.fileno()}", pass_fds=[held.fileno()])
        assert held.read() == composed


@pytest.mark.parametrize("path, cause", [
    (".", "Is a directory"), ("", "No such file"), ("no/where", "No such file"),
    ("loop", "Too many levels of symbolic links")])
def test_a_path_that_leads_nowhere_is_refused(tmp_path, path, cause):
    (tmp_path / "loop").symlink_to("loop")
    assert f"{path}: {cause}" in ofcnet("compose", "demo", "--out", path, "--force", cwd=tmp_path,
                                        status=2).stderr
    assert os.listdir(tmp_path) == ["loop"]


def test_file_names_reach_the_terminal_as_text(tmp_path):
    name = "é\x1b[2J\nb"
    shutil.copy(CASE, tmp_path / f"{name}.m")
    for words in (["import", f"{name}.m", "--scenario", f"{name}.step"], ["check", f"{name}.step"],
                  ["keys", f"{name}.step", "--out", name]):
        done = ofcnet(*words, cwd=tmp_path)
        assert "é?[2J?b" in done.stdout and "\x1b" not in done.stdout + done.stderr
    assert parse((tmp_path / f"{name}.step").read_text())["grid"] == f"{name}.json"
