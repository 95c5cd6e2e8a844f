"""The studies that come with ofcnet."""

import csv
from xml.etree import ElementTree

import jsonschema
import pytest

from harness import CONFIGS, OPTIMUM_LIMITED, ROOT, THOROUGH, ofcnet, parse, public_data


def study(name, out, *words, status=0):
    done = ofcnet("study", name, "--out", out, "--quiet", *words, status=status)
    assert done.stdout.endswith("report.html\n")
    return parse((out / "results.json").read_text())


def with_verdict(results, verdict):
    return [(check["experiment"], check["claim"], check["value"])
            for check in results["checks"] if check["verdict"] == verdict]


@pytest.mark.whole_study
def test_the_paper_study_passes_on_the_ac_plant(tmp_path):
    results = study(CONFIGS / "studies/paper.json", tmp_path, "--set", "plant=ac")
    assert results["passed"]
    assert not with_verdict(results, "skipped")
    assert len({check["experiment"] for check in results["checks"]}) == 8
    assert all(check["why"] for check in results["checks"] if check["verdict"] == "differs")

    document = parse((CONFIGS / "studies/paper.json").read_text())
    stems = [f"{experiment['name']}-{figure['name']}"
             for experiment in document["experiments"] for figure in experiment["figures"]]
    for stem in stems:
        assert "Time (s)" in ElementTree.parse(tmp_path / f"{stem}.svg").getroot().itertext()
        assert (tmp_path / f"{stem}.csv").read_text().startswith("time_s,")
    page = (tmp_path / "report.html").read_text()
    assert page.count('src="data:image/svg+xml,') == page.count("src=") == len(stems)
    assert "synthetic" in page
    assert "Checks: 35 agree, 4 differ" in page


@pytest.mark.parametrize("experiment, gain, claim", [
    ("local", "eps_mu_local=0.01", "restores 60 Hz"),
    ("distributed", "sigma_max=0.01", "holds line 3-18"),
])
def test_a_broken_gain_fails_the_paper_study(tmp_path, experiment, gain, claim):
    results = study("paper", tmp_path, "--only", experiment, "--no-figures",
                    "--set", f"control.gains.{gain}", status=1)
    assert not results["passed"]
    assert any(claim in failed[1] for failed in with_verdict(results, "fails"))


@pytest.mark.parametrize("experiment, claim", [("generator", "follow at once"),
                                               ("capacity", "at every instant")])
def test_late_measurements_fail_the_paper_s_limit_checks(tmp_path, experiment, claim):
    results = study("paper", tmp_path, "--only", experiment, "--no-figures",
                    "--set", "measurements.delay_ms=100", status=1)
    [count] = [value for _, text, value in with_verdict(results, "fails") if claim in text]
    assert count > 0
    assert results["runs"][experiment]["limit_violations"] == 0


def test_the_drawn_optimum_is_that_of_an_independent_solver(tmp_path):
    study("paper", tmp_path, "--only", "distributed", "--no-figures")
    with open(tmp_path / "distributed-setpoints.csv") as file:
        at = {row["time_s"]: row for row in csv.DictReader(file)}
    for unit in (1, 2, 3, 4, 5, 8, 9):
        column = f"distributed.optimal_setpoint_mw.IBR{unit}"
        assert float(at["4.98"][column]) == pytest.approx(0, abs=1e-6)
        assert float(at["5"][column]) == pytest.approx(OPTIMUM_LIMITED[unit - 1], abs=1e-4)


def test_the_linear_plant_skips_what_needs_voltages(tmp_path):
    results = study("paper", tmp_path, "--only", "generator", "--no-figures")
    assert len(with_verdict(results, "skipped")) == 3
    assert not (tmp_path / "generator-voltages.csv").exists()


def test_a_measured_record_replaces_the_clouds(tmp_path):
    record = public_data("solar/pv_combiner_10s_30min.csv")
    results = study("paper", tmp_path, "--only", "solar", "--no-figures", "--input", f"pv={record}")
    assert [check["verdict"] for check in results["checks"]] == ["agrees", "skipped", "skipped"]
    runs = results["runs"]
    assert (runs["solar_droop"]["rms_frequency_error_hz"]
            >= 10 * runs["solar_distributed"]["rms_frequency_error_hz"])
    summary = (tmp_path / "summary.md").read_text()
    assert record.name in summary and "synthetic" not in summary


@pytest.mark.parametrize("name", ["beyond", "laws", "network"])
@pytest.mark.whole_study
def test_the_other_studies_pass(tmp_path, name):
    # The experiment "printed" has a run of 1.2 million ticks.
    experiments = parse((CONFIGS / f"studies/{name}.json").read_text())["experiments"]
    quick = [f"--only={each['name']}" for each in experiments if each["name"] != "printed"]
    results = study(f"studies/{name}", tmp_path, *([] if THOROUGH else ["--no-figures", *quick]))
    assert len(with_verdict(results, "agrees")) == len(results["checks"]) > 10


def test_the_schema_takes_the_shipped_studies_and_refuses_a_misspelt_signal():
    validator = jsonschema.Draft202012Validator(parse(ofcnet("schema", "study").stdout))
    for name in ("paper", "beyond", "laws", "network"):
        document = parse((CONFIGS / f"studies/{name}.json").read_text())
        validator.validate(document)
        document["experiments"][0]["figures"][0]["curves"][0]["signal"] = "frequency"
        assert not validator.is_valid(document)


def test_the_manual_s_example_passes(tmp_path):
    example = (ROOT / "docs/studies.md").read_text().split("```json")[1].split("```")[0]
    (tmp_path / "loss.json").write_text(example)
    assert len(with_verdict(study(tmp_path / "loss.json", tmp_path), "agrees")) == 1
