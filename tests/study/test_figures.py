"""What the figures of studies and sweeps show."""

import csv
import re
from xml.etree import ElementTree

import pytest

from harness import CONFIGS, ROOT, build_law, ofcnet, parse, settings, sim, write_json

STEP = {"duration_s": 8, "events[0].at_s": 0}
SETTLING = {"summary": "settling_s.frequency"}
SVG = "{http://www.w3.org/2000/svg}"


def run_of(law, delay_ms, **more):
    return {"name": f"{law}_{delay_ms}", "label": law, "scenario": "distributed",
            "set": {**STEP, "control.law": law, "links.delay_ms": delay_ms, **more}}


def study(folder, runs, figures, status=0):
    path = write_json(folder / "study.json", {"format": 1, "runs": runs,
                                              "experiments": [{"name": "e", "figures": figures}]})
    return ofcnet("study", path, "--out", folder, "--quiet", status=status)


def sweep(folder, *words, scenario="distributed"):
    done = ofcnet("sweep", scenario, *settings(STEP), *words, "--out", folder, "--quiet")
    with open(folder / "runs.csv") as file:
        return done, list(csv.DictReader(file))


def texts_of(path):
    return list(ElementTree.parse(path).getroot().itertext())


def colour_of(path, label):
    """That of the line beside the label in the legend."""
    group = next(group for group in reversed(list(ElementTree.parse(path).iter(f"{SVG}g")))
                 if label in group.itertext() and group.find(f".//{SVG}path") is not None)
    return next(line.get("stroke") for line in group.iter(f"{SVG}path")
                if re.match("rgb", line.get("stroke", "")))


def test_a_measure_is_drawn_against_a_number(tmp_path):
    runs = [run_of(law, delay_ms) for law in ("distributed", "dapi") for delay_ms in (1000, 20)]
    study(tmp_path, runs, [{
        "name": "delay", "against": "links.delay_ms", "x_label": "Delay (ms)",
        "x_logarithmic": True, "logarithmic": True,
        "curves": [{"run": [f"{law}_1000", f"{law}_20"], "measure": SETTLING}
                   for law in ("distributed", "dapi")]}])
    with open(tmp_path / "e-delay.csv") as file:
        rows = list(csv.reader(file))
    settling_s = sim("distributed", runs[1]["set"])["settling_s"]["frequency"]
    assert rows[:3] == [["curve", "run", "links.delay_ms", "settling_s.frequency"],
                        ["distributed", "distributed_1000", "1000", "never"],
                        ["distributed", "distributed_20", "20", f"{settling_s:g}"]]
    texts = texts_of(tmp_path / "e-delay.svg")
    assert {"Delay (ms)", "distributed", "dapi", "20", "100", "1000"} <= set(texts)
    assert any("triangle" in text for text in texts)


@pytest.mark.parametrize("figure, message", [
    ({"against": "links.burst_ms"}, "gives no number for links.burst_ms"),
    ({"against": "links.delay_ms", "x_logarithmic": True}, "a logarithmic axis cannot show"),
    ({"against": "events[0].inject.mw", "to_s": 1}, 'belong inside "measure"'),
    ({}, "go together"),
])
def test_a_figure_that_cannot_be_drawn_is_refused(tmp_path, figure, message):
    figures = [{"name": "f", "curves": [{"run": "dapi_0", "measure": SETTLING}], **figure}]
    assert message in study(tmp_path, [run_of("dapi", 0)], figures, status=2).stderr


def test_a_law_keeps_its_colour_in_studies_and_sweeps(tmp_path):
    own = build_law(tmp_path, (ROOT / "examples/laws/deadband.c").read_text())
    laws = ["leaky", "agc", "dapi", "droop", "local", "distributed"]
    runs = [*(run_of(law, 0) for law in laws), run_of("own", 0, **{"control.law": str(own)})]
    figures = {"all": [*laws, "own"], "some": ["own", "dapi"], "one": ["dapi"]}
    study(tmp_path, runs, [
        {"name": name, "curves": [{"run": [f"{law}_0" for law in shown], "signal": "cost"}]}
        for name, shown in figures.items()])
    colours = {law: colour_of(tmp_path / "e-all.svg", law) for law in figures["all"]}
    assert len(set(colours.values())) == len(colours)
    for name, shown in figures.items():
        assert all(colour_of(tmp_path / f"e-{name}.svg", law) == colours[law] for law in shown)

    sweep(tmp_path / "sweep", "--vary", f"control.law=dapi,{own},agc", "--vary", "links.loss=0,0.1",
          "--label", f"control.law:{own}=own", "--metric", "cost")
    for law in ("dapi", "own", "agc"):
        assert colour_of(tmp_path / "sweep/curves-cost.svg", law) == colours[law]


def test_a_band_spans_the_seeds_of_each_point(tmp_path):
    _, rows = sweep(tmp_path, "--vary", "links.loss=0.6,0.2,0.4", "--seeds", "3",
                    "--metric", "rms_frequency_error_hz", "--label", "links.loss=Loss <%>",
                    "--label", "rms_frequency_error_hz=Error = RMS")
    path = tmp_path / "curves-rms_frequency_error_hz.svg"
    assert {"Loss <%>", "Error = RMS"} <= set(texts_of(path))

    # Pixels are linear in the values, so each edge has the same share of the band's whole height.
    band = max((polygon.get("points") for polygon in ElementTree.parse(path).iter(f"{SVG}polygon")),
               key=len)
    corners = sorted({(float(x), -float(y)) for x, y in re.findall(r"([\d.]+),([\d.]+)", band)})
    edges = [pick(float(row["rms_frequency_error_hz"]) for row in rows if row["links.loss"] == loss)
             for loss in ("0.2", "0.4", "0.6") for pick in (min, max)]
    assert shares([y for _, y in corners]) == pytest.approx(shares(edges), abs=0.002)


def shares(values):
    return [(value - min(values)) / (max(values) - min(values)) for value in values]


def test_round_off_is_not_mapped(tmp_path):
    _, rows = sweep(tmp_path, "--set", "duration_s=40", "--vary", "events[0].inject.mw=1,2,3",
                    "--metric", "frequency_error_hz")
    errors = {float(row["frequency_error_hz"]) for row in rows}
    assert len(errors) > 1 and max(errors) < 1e-6
    path = tmp_path / "heatmap-frequency_error_hz.svg"
    assert texts_of(path).count("0") == 3 and not any("e-" in text for text in texts_of(path))
    assert len(set(re.findall(r"<polygon fill = '(rgb[^']*)'", path.read_text()))) == 1


def test_two_metrics_never_share_a_file(tmp_path):
    grid = parse((CONFIGS / "grids/ieee39.json").read_text())
    names = ["PV-1", "PV_1", "pv.1"]
    for unit, name in zip(grid["units"][::4], names):
        unit["name"] = name
    metrics = [word for name in names for word in ("--metric", f"setpoints_mw.{name}")]
    sweep(tmp_path / "out", *metrics, "--set", f"grid={write_json(tmp_path / 'grid.json', grid)}")
    for name, stem in zip(names, ["PV_1", "PV_1_2", "pv_1_3"]):
        assert f"setpoints_mw.{name}" in texts_of(tmp_path / f"out/heatmap-setpoints_mw_{stem}.svg")
