import os
import sys

import pytest
from hypothesis import settings

# Containers often forbid bytecode files. Each server and command that a test starts would then
# compile pandas and Streamlit again, which takes several times as long as importing them.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

# Tests run side by side. A library's own threads would spin while they wait for a busy core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test reads or writes the workspaces of whoever runs it."""
    monkeypatch.setenv("EOQ_HOME", str(tmp_path / "eoq-home"))
