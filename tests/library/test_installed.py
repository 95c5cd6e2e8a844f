"""The library and the headers as they are installed, used from outside the checkout."""

import re
import shutil
import subprocess
import sys

import pytest

from docs.pages import blocks, shell
from harness import BUILD, ROOT, build_law, ofcnet, parse, sim

# A program that loads a sanitized library must be sanitized itself.
SANITIZE = "-fsanitize=address,undefined" if "sanitize" in BUILD.name else ""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The variables that point a shell at an installation in a folder of its own."""
    root = tmp_path_factory.mktemp("root")
    subprocess.run(["meson", "install", "-C", BUILD, "--destdir", root, "--no-rebuild", "--quiet"],
                   check=True)
    description = next(root.rglob("ofcnet.pc"))
    return {"PKG_CONFIG_PATH": str(description.parent), "PKG_CONFIG_SYSROOT_DIR": str(root),
            "LD_LIBRARY_PATH": str(description.parent.parent)}


def build_program(folder, source, installed):
    (folder / "program.c").write_text(source)
    shell(f"cc {SANITIZE} program.c $(pkg-config --cflags --libs ofcnet) -o program", folder,
          **installed)


def test_it_exports_only_its_own_names_and_needs_no_network_library(installed, tmp_path):
    library = "$LD_LIBRARY_PATH/libofcnet.so"
    exported = shell(f"nm -D --defined-only --format=just-symbols {library}", tmp_path, **installed)
    declared = re.findall(r"\b(ofcnet_\w+)\(", (ROOT / "include/ofcnet/ofcnet.h").read_text())
    assert sorted(exported.split()) == sorted(declared)
    needed = shell(f"ldd {library}", tmp_path, **installed)
    assert "libc.so" in needed and "libzmq" not in needed and "libuv" not in needed


def test_the_example_program_gets_the_summary_of_the_command(installed, tmp_path):
    build_program(tmp_path, (ROOT / "examples/step_grid.c").read_text(), installed)
    *lines, summary = shell("./program 2>&1", tmp_path, **installed).splitlines()
    assert lines == blocks("library.md", "text")[0].splitlines()[:-1]
    assert parse(summary) == sim("distributed", {
        "links.loss": 0.2, "duration_s": 20,
        "events[1]": {"at_s": 10.02, "trip": {"unit": "IBR5"}}})


def test_it_ignores_the_locale_and_leaves_it_alone(installed, tmp_path):
    source = (ROOT / "examples/step_grid.c").read_text().replace(
        "int main(void)\n{", '#include <locale.h>\nint main(void)\n{ setlocale(LC_ALL, "");')
    build_program(tmp_path, source, installed)
    shell("localedef -i de_DE -f UTF-8 ./de_DE.UTF-8", tmp_path)
    plain = shell("LC_ALL=C ./program", tmp_path, **installed).splitlines()
    german = shell("LOCPATH=. LC_ALL=de_DE.UTF-8 ./program", tmp_path, **installed).splitlines()
    assert "60,0000 Hz" in german[0] and german[-1] == plain[-1]


REBUILDING = """#include <ofcnet/ofcnet.h>
#include <stdio.h>
int main(void)
{
    struct ofcnet_changes changes = {(const char *[]){"control.law=law.so", NULL}};
    struct ofcnet_scenario *scenarios[2];
    struct ofcnet_simulation *simulation;
    ofcnet_scenario_load("local", &changes, &scenarios[0], NULL);
    rename("rebuilt.so", "law.so");
    ofcnet_scenario_load("local", &changes, &scenarios[1], NULL);
    ofcnet_simulation_create(scenarios[1], &simulation, NULL);
    puts(ofcnet_simulation_summary(simulation));
    ofcnet_simulation_destroy(simulation);
    ofcnet_scenario_destroy(scenarios[0]);
    ofcnet_scenario_destroy(scenarios[1]);
}
"""


def test_a_rebuilt_law_takes_effect_while_the_old_one_is_still_loaded(installed, tmp_path):
    build_law(tmp_path, (ROOT / "examples/laws/deadband.c").read_text())
    build_law(tmp_path, (ROOT / "examples/laws/averaging.c").read_text(), "rebuilt")
    build_program(tmp_path, REBUILDING, installed)
    assert parse(shell("./program", tmp_path, **installed))["law"] == "averaging"


@pytest.mark.parametrize("header", ["ofcnet.h", "law.h", "price.h"])
def test_a_header_stands_alone_in_strict_c99(installed, tmp_path, header):
    (tmp_path / "user.c").write_text(f"#include <ofcnet/{header}>\n")
    assert shell("cc -std=c99 -pedantic -Wall -Wextra -Werror -fsyntax-only "
                 "$(pkg-config --cflags ofcnet) user.c 2>&1", tmp_path, **installed) == ""


def test_the_page_on_adding_a_law_works_as_printed(installed, tmp_path):
    """All of it but the installation, which the fixture has done into a folder of its own."""
    page = "adding-a-law.md"
    for folder in "examples", "docker":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    output = shell("".join(blocks(page, "sh")), tmp_path, **installed,
                   OFCNET_PYTHON=sys.executable, PYTHONPATH=str(ROOT / "python"))
    assert re.findall(r"^\[.*\n", output, re.MULTILINE) == blocks(page, "text")
    assert "deadband" in (tmp_path / "compared/runs.csv").read_text()
    assert "--law /law/deadband.py" in (tmp_path / "cluster.yml").read_text()
    for excerpt in blocks(page, "python"):
        assert excerpt in (ROOT / "examples/laws/deadband.py").read_text()
    for excerpt in blocks(page, "c"):
        assert excerpt in (ROOT / "examples/laws/deadband.c").read_text()


def test_the_example_law_gives_the_same_bytes_in_sim_and_lockstep(tmp_path):
    law = build_law(tmp_path, (ROOT / "examples/laws/deadband.c").read_text())
    words = ["distributed", "--set", f"control.law={law}", "--set", "duration_s=7",
             "--set", "measurements.loss=0.2", "--json", "--telemetry", "-"]
    in_lockstep = ofcnet("run", *words, "--lockstep", "--processes", 3).stdout
    assert '"law":"deadband"' in in_lockstep and in_lockstep == ofcnet("sim", *words).stdout
