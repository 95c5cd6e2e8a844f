import pytest

from communication.probe import write_probe


@pytest.fixture(scope="session")
def probe(tmp_path_factory):
    return write_probe(tmp_path_factory.mktemp("probe"))
