import pytest

from remote.outside import OutsideRig


@pytest.fixture
def rig(tmp_path):
    made = OutsideRig(tmp_path)
    yield made
    made.close()
