"""The examples of docs/python.md. The one that needs a cluster is marked `py`, and left out."""

import re

import pytest
from matplotlib import pyplot

from harness import ROOT

pytestmark = pytest.mark.loads_library


@pytest.mark.filterwarnings("ignore::ofcnet.ResultWarning")
def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    pyplot.close("all")
    assert (tmp_path / "step.png").exists()
    assert len(names["found"].runs) == 18
    assert not names["result"].units_online["IBR1"].any()
    assert names["info"]["summary"]["outcome"] == "restored"
