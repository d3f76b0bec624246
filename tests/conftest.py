import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test reads or writes the workspaces of whoever runs it."""
    monkeypatch.setenv("EOQ_HOME", str(tmp_path / "eoq-home"))
