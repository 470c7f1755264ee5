import pytest


@pytest.fixture(scope="session")
def shared_demo(tmp_path_factory, no_downloads):
    """It is slow to start, so the modules that one process runs share it."""
    from hosts.browser_helpers import demo

    yield from demo(tmp_path_factory.mktemp("demo"))
