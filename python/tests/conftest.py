"""The tests run on an installed wheel: see scripts/test-python."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import eisenstein

SCRIPTS = Path(sys.executable).parent


@pytest.fixture(scope="session", autouse=True)
def _heed_ctrl_c():
    # A shell starts a background job with SIGINT ignored, and then no interruption would arrive.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("EISENSTEIN_STORE", raising=False)
    monkeypatch.setenv("PATH", f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}")
    # The stand-in CUDA driver is slow, so it has a device only where a test asks for one.
    monkeypatch.setenv("TEST_DRIVER", "devices=0")


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def native(checkout):
    """The command as cargo builds it."""
    return os.environ.get("EISENSTEIN", str(checkout / "target/release/eisenstein"))


@pytest.fixture(scope="session")
def wheel_command():
    return str(SCRIPTS / "eisenstein")


@pytest.fixture
def command_json(native):
    def run(line):
        return json.loads(subprocess.check_output([native, *line.split(), "--json", "--quiet"]))

    return run


@pytest.fixture
def python():
    """Runs code in a process of its own, and returns what it printed."""

    def run(code, **variables):
        command = [sys.executable, "-c", f"import eisenstein\n{code}"]
        return subprocess.check_output(command, env=os.environ | variables, text=True, timeout=120)

    return run


@pytest.fixture
def forbid_computing(monkeypatch):
    """After a call to this, the engine fails as soon as it would search a d."""

    def forbid():
        monkeypatch.setenv("EISENSTEIN_SIMD", "none")
        with pytest.raises(ValueError, match="EISENSTEIN_SIMD"):
            eisenstein.count(100)

    return forbid


@pytest.fixture(scope="session")
def fixture_rows(checkout):
    def read(name, separator="\t"):
        lines = (checkout / "tests/fixtures" / name).read_text().splitlines()
        return [line.split(separator) for line in lines if not line.startswith("#")]

    return read


@pytest.fixture(scope="session")
def oeis(fixture_rows):
    rows = fixture_rows("oeis.txt", " ")
    return {name: [int(term) for term in terms.split(",")] for name, terms in rows}
