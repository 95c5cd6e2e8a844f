"""What users' grid and scenario files may hold, and what they are told when it is wrong."""

import copy
import json

import jsonschema
import pytest

from harness import CONFIGS, ROOT, ofcnet, parse, sim, write_json

GRID = json.loads((CONFIGS / "grids/ieee39.json").read_text())
SCENARIO = json.loads((CONFIGS / "distributed.json").read_text())


def changed(document, path, value):
    document = copy.deepcopy(document)
    parent = document
    for step in path[:-1]:
        parent = parent[step]
    if value is None:
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return document


def validator(name):
    schemas = {f"{each}.schema.json": json.loads((CONFIGS / f"{each}.schema.json").read_text())
               for each in ("grid", name)}
    schema = schemas[f"{name}.schema.json"]
    jsonschema.Draft202012Validator.check_schema(schema)
    resolver = jsonschema.RefResolver("", schema, store=schemas)
    return jsonschema.Draft202012Validator(schema, resolver=resolver)


ALL_FOLLOWING = [{**unit, "kind": "gfl"} for unit in GRID["units"]]

# The path to change, its new value, what ofcnet must say, and whether a schema can see it too.
BAD_GRIDS = [
    (["units", 3, "bus"], 41, "units[3].bus: no bus 41", False),
    (["lines", 2, "to"], 77, "lines[2].to: no bus 77", False),
    (["lines", 2, "to"], 2, "lines[2]: both ends are bus 2", False),
    (["buses", 5, "id"], 2, "buses[5].id: bus 2 is already buses[1]", False),
    (["units", 4, "name"], "IBR1", 'units[4].name: "IBR1" is already the name of units[0]', False),
    (["units", 4, "name"], "a\x1b[2Jb", "units[4].name: must be 1 to 64 bytes of printable", False),
    (["lines", 0, "x_pu"], 0, "lines[0].x_pu: zero reactance", False),
    (["lines", 4], None, "disconnected: no path leads from bus 1 to bus 30", False),
    (["units"], ALL_FOLLOWING, "units: no grid-forming unit", False),
    (["units", 0, "p0_mw"], 2.5, "unbalanced: p0_mw sums to 22.9 MW and the loads to 22.3", False),
    (["units", 0, "p0_mw"], 5, "units[0].p0_mw: 5 is outside the unit's limits", False),
    (["units", 0, "cost"], [0, 0, 1, 1], "units[0]: the cost is not convex", False),
    (["units", 0, "cost"], -1, "units[0].cost: must be at least 0", True),
    (["units", 0, "kind"], "GFM", 'units[0].kind: "GFM" is not one of gfm, gfl', True),
    (["units", 0, "droop_mw_per_hz"], None, 'the key "droop_mw_per_hz" is missing', True),
    (["buses", 0, "load_MW"], 1, 'unknown key "load_MW"; did you mean "load_mw"?', True),
    (["buses", 0, "id"], 1.5, "buses[0].id: must be a whole number", True),
    (["buses", 0, "id"], 2**32 + 1, "buses[0].id: must be at most 2147483647", True),
    (["base_mva"], "1", 'base_mva: expected a number, found the text "1"', True),
    (["format"], 2, "format: must be 1 in this release, not 2", True),
]

BAD_SCENARIOS = [
    (["links", "dealy_ms"], 1, 'links: unknown key "dealy_ms"; did you mean "delay_ms"?', True),
    (["links", "delay"], 1, 'did you mean "delay_ms"?', True),
    (["links", "loss"], 20, "links.loss: must be at most 1, not 20", True),
    (["duration_s"], 0, "duration_s: must be above 0", True),
    (["control", "law"], "pid", 'control.law: "pid" is not one of distributed, local', True),
    (["grid"], None, 'the key "grid" is missing', True),
    (["grid"], "nowhere.json", "nowhere.json: No such file or directory", False),
    (["line_limits", 0, "line"], "3-19", "line_limits[0].line: no line 3-19", False),
    (["line_limits", 0, "line"], "3 to 18", "does not name a line", False),
    (["line_limits", 0, "min_mw"], 1, "line_limits[0]: min_mw (1) is above max_mw (0.8)", False),
    (["events", 0, "at_s"], None, 'events[0]: the key "at_s" is missing', False),
    (["events", 0, "inject", "bus"], 40, "events[0].inject.bus: no bus 40", False),
    (["events", 0, "stop"], {"bus": 1}, "events[0]: an event needs exactly one action", False),
    (["events", 0], {"at_s": 1, "trip": {"unit": "IBR11"}}, 'unknown unit "IBR11"; did you', False),
]


@pytest.mark.parametrize("path, value, message, schema_sees", BAD_GRIDS)
def test_bad_grid(tmp_path, path, value, message, schema_sees):
    document = changed(GRID, path, value)
    write_json(tmp_path / "grid.json", document)
    scenario = write_json(tmp_path / "step.json", {"grid": "grid.json"})
    said = ofcnet("sim", scenario, status=2).stderr
    assert "grid.json: " in said and message in said
    assert validator("grid").is_valid(document) != schema_sees


@pytest.mark.parametrize("path, value, message, schema_sees", BAD_SCENARIOS)
def test_bad_scenario(tmp_path, path, value, message, schema_sees):
    document = changed({**SCENARIO, "grid": GRID}, path, value)
    said = ofcnet("check", write_json(tmp_path / "step.json", document), status=2).stderr
    assert "step.json: " in said and message in said
    assert validator("scenario").is_valid(document) != schema_sees


@pytest.mark.parametrize("text, message", [
    (b'{"seed": 1,\n "seed": 2}', 'the key "seed" appears twice'),
    (b'{"grid": {"base_mva": 1e999}}', "grid.base_mva: must be a finite number"),
    (b'{"seed":\n  NaN}', "line 2, column 3: numbers must be finite"),
    (b'{"seed": 1,\n}', "line 2, column 1: a comma before the closing bracket"),
    (b'// a note\n{}', "line 1, column 1: JSON has no comments"),
    (b'{"seed": 1\n "plant": "ac"}', "line 2, column 2: not valid JSON"),
    (b'{} {}', "line 1, column 4: more text after the end"),
    (b'{"name": "S\xfcd"}', "line 1, column 12: not UTF-8"),
    (b'{"name": "a\\u0000b"}', "a NUL character"),
    (b'{"grid": [', "still open"),
    (b'[' * 100000, "nested deeper than the limit of 32"),
    (b'', "empty"),
    (b'[]', "expected an object, found a list"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_text(tmp_path, text, message):
    (tmp_path / "step.json").write_bytes(text)
    said = ofcnet("sim", tmp_path / "step.json", status=2).stderr
    assert "step.json: " in said and message in said


def test_an_endless_file_is_refused():
    assert "larger than the limit of 32 MB" in ofcnet("sim", "/dev/zero", status=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_and_line_end_gives_the_same_run(tmp_path, encoding):
    grid = changed(GRID, ["units", 0, "name"], "Süd ⚡")
    scenario = {**SCENARIO, "duration_s": 6}
    for name, document in (("grid.json", grid), ("step.json", {**scenario, "grid": "grid.json"})):
        text = json.dumps(document, indent=1, ensure_ascii=False).replace("\n", "\r\n")
        (tmp_path / name).write_bytes(text.encode(encoding))
    plain = write_json(tmp_path / "plain.json", {**scenario, "grid": grid})
    assert sim(tmp_path / "step.json") == sim(plain)


@pytest.mark.parametrize("name", ["grid", "scenario", "study"])
def test_the_committed_schema_is_the_parsers(name):
    committed = (CONFIGS / f"{name}.schema.json").read_text()
    assert ofcnet("schema", name).stdout == committed, "run scripts/generate"


SHIPPED = [("grid", path) for path in sorted(CONFIGS.glob("grids/*.json"))] + [
    ("scenario", path) for path in sorted(CONFIGS.glob("*.json")) if ".schema" not in path.name]


@pytest.mark.parametrize("name, path", SHIPPED, ids=[path.name for _, path in SHIPPED])
def test_shipped_files_pass_the_parser_and_the_schema(name, path):
    assert ": ok: " in ofcnet("check", path).stdout
    validator(name).validate(json.loads(path.read_text()))


def test_files_of_format_1_still_open_whole():
    """They use every kind of event. Never edit them: users have files like them."""
    done = ofcnet("sim", ROOT / "tests/releases/scenario-1.json", "--telemetry", "-", "--json")
    *frames, summary = map(parse, done.stdout.splitlines())
    stored = json.loads((ROOT / "tests/releases/scenario-1.json").read_text())
    assert [entry["event"] for frame in frames for entry in frame["events"]] == stored["events"]
    assert summary["outcome"] == "restored"
    assert summary["cost"] == pytest.approx(summary["optimal_cost"], rel=1e-3)


@pytest.mark.parametrize("name", ["ieee39", "ieee39-sg"])
def test_a_shipped_grid_is_found_by_name_from_any_folder(tmp_path, name):
    def run(grid):
        return sim(write_json(tmp_path / "step.json", {**SCENARIO, "grid": grid, "duration_s": 6}))

    assert run(name) == run(str(CONFIGS / f"grids/{name}.json"))
    assert ": ok: 39 buses" in ofcnet("check", name, cwd=tmp_path).stdout
    ofcnet("check", "local", "--set", f"grid={name}", cwd=tmp_path)


def test_a_shipped_grid_never_stands_in_for_the_users_own(tmp_path):
    for name in ("ieee39.json", "grids/ieee39.json", "ieee38"):
        said = ofcnet("sim", write_json(tmp_path / "step.json", {"grid": name}), status=2).stderr
        assert "No such file" in said and all(
            f'"{path.stem}"' in said for path in CONFIGS.glob("grids/*.json"))
    (tmp_path / "ieee39").write_text((ROOT / "tests/releases/grid-1.json").read_text())
    assert ": ok: 4 buses" in ofcnet(
        "check", write_json(tmp_path / "step.json", {"grid": "ieee39"})).stdout


def test_a_shipped_study_is_found_by_name(tmp_path):
    (tmp_path / "paper").mkdir()
    assert 'studies/paper.json: --only: unknown experiment "none"' in ofcnet(
        "study", "paper", "--only", "none", cwd=tmp_path, status=2).stderr
    assert 'run it with "ofcnet study"' in ofcnet("sim", "paper", status=2).stderr


@pytest.mark.parametrize("command", ["sim", "run", "optimum", "compose"])
def test_a_matpower_case_given_as_a_scenario_points_to_import(command):
    case = ROOT / "tests/fuzz/seeds/case/ring.m"
    assert f'{case}: this is a MATPOWER case; make a scenario of it with "ofcnet import' in ofcnet(
        command, case, status=2).stderr
