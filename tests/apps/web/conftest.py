import pytest

from tests.apps.web.served import Served


@pytest.fixture(scope="session")
def running_server(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("plans")) as served:
        yield served


@pytest.fixture
def server(running_server):
    """One with the default limits and no plans. Tests share its process, which takes seconds to start."""
    yield running_server
    for plan in running_server.client.get("plans").json():
        running_server.client.delete(f"plans/{plan['id']}")
