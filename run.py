"""Open the dashboard, or run the tests, in an environment that this script keeps in `.venv`.

python run.py              the dashboard; takes the options of `eoq app`
python run.py test         all tests, on several cores; or takes the options of pytest
python run.py eoq ...      any other `eoq` command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
CONSTRAINTS = ROOT / "constraints.txt"
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# One worker more than there are cores, since one that drives a browser is often waiting for it.
# tests/conftest.py forms the groups, and puts the long ones first.
WORKERS = min((os.cpu_count() or 1) + 1, 5)
ON_EVERY_CORE = [f"--numprocesses={WORKERS}", "--dist=loadgroup", "--no-loadscope-reorder"]


def make_environment() -> None:
    finished = ENVIRONMENT / "created"
    if finished.exists() and PYTHON.exists():
        return
    print("Making a Python environment in .venv ...", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit) as error:
        sys.exit(
            f"Could not make {ENVIRONMENT} ({error}). Check that the folder is writable; "
            "on Debian or Ubuntu, install the package python3-venv."
        )
    finished.touch()


def install(requirements: str) -> None:
    """Install a requirements file unless it is unchanged, so later starts need no network."""
    wanted = ROOT / requirements
    digest = hashlib.sha256(wanted.read_bytes() + CONSTRAINTS.read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {requirements}. This takes a minute or two, once ...", file=sys.stderr)
    if not pip_install("-r", wanted, "-c", CONSTRAINTS, "--only-binary=:all:"):
        # A new Python or an old system may have no build of a tested version. The guards reach
        # into Streamlit, which runs anywhere, so that alone stays as tested.
        print("The tested versions could not be installed. Trying others ...", file=sys.stderr)
        pins = CONSTRAINTS.read_text(encoding="utf-8").splitlines()
        streamlit = next(pin for pin in pins if pin.startswith("streamlit=="))
        if not pip_install("-r", wanted, streamlit, "--prefer-binary"):
            sys.exit("Installing failed, as shown above. Check the network and run this again.")
    stamp.write_text(digest)


def pip_install(*arguments: object) -> bool:
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    return subprocess.call([*pip, *map(str, arguments)], stdout=sys.stderr) == 0


def run(arguments: list[str], folder: Path | None = None) -> int:
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = {**os.environ, "PYTHONPATH": path}
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        # Replacing this process lets Ctrl+C and `kill` reach the server itself.
        os.chdir(folder or Path.cwd())
        os.execve(PYTHON, command, environment)
    try:
        return subprocess.call(command, cwd=folder, env=environment)
    except KeyboardInterrupt:
        return 130


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("This needs Python 3.11 or later. Install one from python.org and run it again.")
    make_environment()
    install("requirements.txt")
    if arguments[:1] == ["test"]:
        install("requirements-test.txt")
        return run(["pytest", *(arguments[1:] or ON_EVERY_CORE)], ROOT)
    if arguments[:1] == ["eoq"]:
        return run(["eoq_core", *arguments[1:]])
    return run(["eoq_core", "app", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
