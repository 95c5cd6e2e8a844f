"""The man pages and the completion; and with OFCNET_THOROUGH=1, the package on a clean Debian."""

import re
import subprocess

import pytest

from harness import BIN, OPTIMUM_LIMITED, ROOT, THOROUGH, ofcnet, parse


def output_of(*words, **options):
    return subprocess.run(words, capture_output=True, text=True, check=True, **options).stdout


def test_every_command_has_a_man_page_with_every_option(tmp_path):
    output_of(ROOT / "packaging/manuals.sh", BIN, tmp_path)
    commands = re.findall(r"^  (\w+)  ", ofcnet("--help").stdout, re.MULTILINE)
    assert {"run", "compose", "waveforms"} <= set(commands)
    for words in [["gridsim"], ["bus-agent"], *(["ofcnet", command] for command in commands)]:
        page = (tmp_path / f"{'-'.join(words)}.1").read_text().replace("\\-", "-")
        usage = output_of(BIN / words[0], *words[1:], "--help")
        assert re.findall(r"^\\fB(--[\w-]+)", page, re.MULTILINE) == re.findall(
            r"^  (--[\w-]+)", usage.split("Options:")[1], re.MULTILINE)


@pytest.mark.parametrize("line, choices", [
    ("ofcnet comp", ["compose"]),
    ("ofcnet compose --sw", ["--swarm"]),
    ("bus-agent --adv", ["--advertise"]),
    ("ofcnet run di", ["distributed", "dim one.json"]),
    ("gridsim --forever lo", ["local"]),
    ("ofcnet study pap", ["paper"]),
    ("ofcnet run --port di", []),
    ("ofcnet nonsense --", []),
])
def test_completion(tmp_path, line, choices):
    (tmp_path / "dim one.json").touch()
    script = """PATH=$1:$PATH; source "$2"; COMP_WORDS=("${@:3}"); COMP_CWORD=$(($# - 3))
                _ofcnet "$3" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
                for choice in "${COMPREPLY[@]}"; do echo "$choice"; done"""
    assert output_of("bash", "-c", script, "-", BIN, ROOT / "packaging/completion.bash",
                     *line.split(), cwd=tmp_path).splitlines() == choices


# A container has no systemd running, so the units' commands are started by hand, as their user.
START_UNITS = r"""
. /etc/default/ofcnet
for unit in gridsim bus-agent@; do
    eval "$(sed -n 's/%i/1-39/; s/^ExecStart=//p' /lib/systemd/system/$unit.service) 2>/dev/null &"
done
ofcnet watch --count 1 --timeout 60
kill $(jobs -p)
"""

BUILD_EXAMPLES = """
examples=/usr/share/doc/ofcnet/examples
cc $examples/step_grid.c $(pkg-config --cflags --libs ofcnet) -o step_grid
cc -shared -fPIC $(pkg-config --cflags ofcnet) $examples/laws/deadband.c -o deadband.so
"""


@pytest.mark.docker
@pytest.mark.skipif(not THOROUGH, reason="the package is installed with OFCNET_THOROUGH=1")
def test_the_package_runs_the_cluster_and_a_study_on_a_clean_debian(project, request):
    package = project.call(ROOT / "scripts/package", project.folder)
    container = project.call("docker", "run", "--detach", project.base, "sleep", "infinity")
    request.addfinalizer(lambda: project.call("docker", "rm", "--force", container))

    def shell(script, user="ofcnet"):
        return project.call("docker", "exec", "--user", user, "--workdir", "/tmp", container,
                            "bash", "-ec", script)

    project.call("docker", "cp", package, f"{container}:/tmp/ofcnet.deb")
    shell("echo 'path-include=/usr/share/doc/ofcnet*' > /etc/dpkg/dpkg.cfg.d/zz-docs", user="root")
    shell("apt-get update && apt-get install --yes --no-install-recommends ./ofcnet.deb "
          "gnuplot-nox systemd gcc libc6-dev pkgconf", user="root")
    summary = parse(shell("ofcnet run distributed --json --quiet"))
    assert list(summary["setpoints_mw"].values()) == pytest.approx(OPTIMUM_LIMITED, abs=0.01)
    assert "<svg" in shell("ofcnet study laws --out laws; cat laws/*.html laws/*.svg")
    assert parse(shell(BUILD_EXAMPLES + "./step_grid | tail -n 1"))["outcome"] == "restored"
    assert parse(shell("ofcnet sim local --set grid=ieee39 --set control.law=deadband.so --json"))[
        "law"] == "deadband"
    assert shell("systemd-analyze verify --man=no gridsim.service bus-agent@30.service 2>&1",
                 user="root") == ""
    assert {bus["agent"] for bus in parse(shell(START_UNITS))["buses"].values()} <= {
        "running", "joining"}
    assert shell("set +e; . /usr/share/bash-completion/completions/gridsim; COMP_CWORD=1; "
                 "_ofcnet gridsim dist gridsim; echo $COMPREPLY") == "distributed"
    assert shell("dpkg --purge ofcnet >/dev/null; find /usr /etc /lib/ -iname '*ofcnet*'",
                 user="root") == ""
