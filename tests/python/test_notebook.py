"""examples/compare_laws.ipynb, in a real kernel."""

import nbclient
import nbformat
import pytest

from harness import ROOT

pytestmark = pytest.mark.loads_library

CHECKS = """
assert list(study.runs["law"].unique()) == ["distributed", "nodal", "mine"]
assert (study.runs["outcome"] == "restored").all()
assert mine.summary["outcome"] == "restored" and not mine.summary["limits_held"]
assert study.runs["cost"][0] != study.runs["cost"][1]
"""


def test_the_notebook_runs_and_draws_its_figures(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "examples/compare_laws.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    nbclient.execute(notebook, cwd=tmp_path, startup_timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
