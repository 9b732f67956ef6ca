"""What the wheel holds: the command, the CUDA back end, types and documentation."""

import doctest
import importlib.metadata
import inspect
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import Callable

import pytest

import eisenstein


def test_the_wheel_is_installed_and_uses_the_stable_abi(checkout):
    assert checkout not in Path(eisenstein.__file__).parents
    distribution = importlib.metadata.distribution("eisenstein")
    assert "-cp39-abi3-" in distribution.read_text("WHEEL").replace("Tag: ", "-")
    assert distribution.version == eisenstein.__version__
    assert {"py.typed", "_native.pyi"} <= {file.name for file in distribution.files}


def test_an_index_would_show_a_description_whose_example_holds():
    metadata = importlib.metadata.metadata("eisenstein")
    assert metadata["Description-Content-Type"].startswith("text/markdown")
    assert "Topic :: Scientific/Engineering :: Mathematics" in metadata.get_all("Classifier")
    description = metadata.get_payload() or metadata["Description"]
    # An index has no checkout to follow a link into.
    assert not re.search(r"\]\((?!https://)", description)
    example = doctest.DocTestParser().get_doctest(description, {}, "description", None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


def test_the_module_exports_only_its_entry_and_needs_no_driver():
    module = eisenstein._native.__file__
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", module], text=True)
    assert [line.split()[-1] for line in symbols.splitlines()] == ["PyInit__native"]
    assert "libcuda" not in subprocess.check_output(["readelf", "-d", module], text=True)


def test_the_module_needs_no_cxx_library() -> None:
    needs = subprocess.check_output(["readelf", "-dV", eisenstein._native.__file__], text=True)
    assert "libc.so" in needs
    assert "libstdc++" not in needs


def test_the_cuda_back_end_is_there_and_is_opened_once(python):
    code = """
launches = lambda: len(open("launches").readlines())
ask = lambda: print(*eisenstein.residue([5, 13, 37], backend="cuda"), launches())
ask(); ask()
"""
    lines = python(code, TEST_DRIVER="devices=1,log=launches").splitlines()
    first, second = ([int(word) for word in line.split()] for line in lines)
    assert first[:3] == second[:3] == [1, 2, 0]
    # Only the first call pays for the self-test.
    assert 0 < second[3] - first[3] < first[3]


def test_without_a_gpu_only_an_insistent_call_fails(python):
    code = """
print(eisenstein.count(1000))
try:
    eisenstein.count(1000, backend="cuda")
except RuntimeError as error:
    print(error)
"""
    assert re.match(
        r"25\n.*NVIDIA driver", python(code, LD_LIBRARY_PATH="", CUDA_VISIBLE_DEVICES="")
    )


@pytest.mark.parametrize(
    "line",
    [
        "$0 count 1e6",
        "$0 --help",
        "$0 --version",
        "$0",
        "$0 count --nonsense",
        "$0 count -10^5",
        "$0 classify 45",
        "$0 info",
        "$0 count 100 --store $'\\xff'",
        "$0 completions bash",
        "echo 5 37 | $0 classify --file -",
        "$0 list 1e9 -q | head -1; exit ${PIPESTATUS[0]}",
        "$0 count 100 >/dev/full",
        "ulimit -f 1; $0 list 1e6 -q >list; exit",
        "rm -rf s; $0 run 1e6 --store s <&- >&- 2>&- && $0 verify --sample 5 --store s -q",
    ],
)
def test_the_command_behaves_as_the_native_one(native, wheel_command, line):
    def outcome(program):
        done = subprocess.run(["bash", "-c", line, program], capture_output=True, timeout=60)
        # The shell's own report of a signal names the process.
        return done.returncode, done.stdout, done.stderr if done.returncode < 128 else None

    assert outcome(wheel_command) == outcome(native)


def test_the_command_explains_a_lack_of_memory(wheel_command: str) -> None:
    line = "ulimit -v 300000; yes 37 | $0 classify"
    done = subprocess.run(["bash", "-c", line, wheel_command], capture_output=True, text=True)
    assert done.returncode == 2
    assert "out of memory: the list" in done.stderr


def test_the_module_leaves_a_lack_of_memory_to_its_host(python: Callable[..., str]) -> None:
    code = """
import ctypes, mmap, resource
eisenstein.discriminants(100)
get_new_handler = ctypes.CDLL("libstdc++.so.6")._ZSt15get_new_handlerv
get_new_handler.restype = ctypes.c_void_p
print(get_new_handler())
# The module allows for the limit but not for this mapping, so the allocation itself fails.
taken = mmap.mmap(-1, 7 << 30, prot=0, flags=mmap.MAP_PRIVATE)
resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))
try:
    eisenstein.discriminants(5e9)
except MemoryError as error:
    print(error)
"""
    assert re.match(r"None\n.*the system refuses", python(code, OPENBLAS_NUM_THREADS="1"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("name", ["run", "count"])
def test_a_signal_ends_the_command_with_status_130(wheel_command, name, number):
    line = [wheel_command, name, "1e12", "--method", "infrastructure"]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("method"))
        process.send_signal(number)
        messages = process.stderr.read()
    assert process.returncode == 130
    assert "Traceback" not in messages
    assert ("to resume" in messages) == (name == "run")


def test_the_command_starts_without_numpy(wheel_command):
    variables = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run(
        [wheel_command, "nth", "1"], env=variables, capture_output=True, text=True
    )
    assert done.stdout == "37\n"
    assert "eisenstein._native" in done.stderr
    assert "numpy" not in done.stderr
    assert "tqdm" not in done.stderr


def test_every_public_name_is_documented():
    methods = [name for name in dir(eisenstein.Store) if not name.startswith("_")]
    assert all(inspect.getdoc(getattr(eisenstein.Store, name)) for name in methods)
    assert all(getattr(eisenstein, name).__doc__ for name in eisenstein.__all__)
    failed, attempted = doctest.testmod(eisenstein)
    assert attempted
    assert not failed


def test_the_example_of_the_manual_draws_its_plot(checkout):
    page = (checkout / "docs/python.md").read_text()
    example = "\n".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    printed = subprocess.check_output([sys.executable, "-c", example], text=True)
    assert printed == re.search(r"^```text\n(.*?)^```", page, re.DOTALL | re.MULTILINE)[1]
    assert Path("shortfall.png").read_bytes().startswith(b"\x89PNG")
