import pytest


@pytest.fixture(autouse=True, scope="package")
def _own_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRIDSTAB_HOME", str(tmp_path_factory.mktemp("home")))
        patch.delenv("GRIDSTAB_REDIS_URL", raising=False)
        yield
