"""gp/eisenstein.gp under a real gp, with the wheel's command."""

import os
import re
import shutil
import subprocess

import pytest

# quadunit gives x + y·ω, which is 1 mod 2 exactly when y is even.
REFERENCE = """
family = [d | d <- [5..20000], d % 8 == 5 && issquarefree(d)];
by_unit(d) = component(quadunit(d), 3) % 2 == 0;
terms = select(by_unit, family);
"""

# CI sets NO_SKIPS, so that there a missing gp fails every test.
pytestmark = pytest.mark.skipif(
    not shutil.which("gp") and not os.environ.get("NO_SKIPS"),
    reason="gp is not installed (on Debian, it is in pari-gp)",
)


@pytest.fixture
def gp(wheel_command, tmp_path):
    functions = tmp_path / "eisenstein.gp"
    functions.write_bytes(subprocess.check_output([wheel_command, "gp"]))

    def run(code):
        scratch = tmp_path / "temporary files"
        scratch.mkdir(exist_ok=True)
        done = subprocess.run(
            ["gp", "-q", "-f", "-D", "colors=no", functions],
            input=code,
            env=os.environ | {"TMPDIR": str(scratch)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=120,
        )
        assert not os.listdir(scratch)
        return done.stdout

    return run


def test_the_answers_are_those_of_quadunit(gp):
    claims = [
        "#terms > 500",
        "eisenstein_list(20000) == terms",
        "eisenstein_list(101, 1e4) == [d | d <- terms, 101 <= d && d <= 10^4]",
        "eisenstein_list(2e4, , 1) == select(isprime, terms)",
        "eisenstein_list(36) == []",
        "eisenstein_count(2e4) == #terms",
        "eisenstein_count(0, 0) == 0",
        "eisenstein_count(terms[5], terms[9]) == 5",
        "eisenstein_count(0, 20000, 1) == #select(isprime, terms)",
        "is_eisenstein(family) == apply(by_unit, family)",
        "is_eisenstein(Vecsmall([37, 5])) == [1, 0]",
        "is_eisenstein([]) == []",
        "is_eisenstein(37) === 1",
        "eisenstein_list(73/2, 101 - 1e-20) == [37]",
        "eisenstein_list(37 + 1e-20, sqrt(101^2 + 1)) == [101]",
        "eisenstein_count(36.2, 36.8) + eisenstein_count(37.2, 37.8) == 0",
        "is_eisenstein(10^7 + 5) === by_unit(10^7 + 5)",
    ]
    answers = gp(REFERENCE + "".join(f"print({claim})\n" for claim in claims))
    assert answers.splitlines() == ["1"] * len(claims)


def test_a_vector_may_be_longer_than_a_command_line(gp):
    assert gp("v = eisenstein_list(10^6); print(vecsum(is_eisenstein(v)) == #v)") == "1\n"


def test_a_list_that_fits_the_stack_is_returned_and_a_longer_one_gets_one_error(gp):
    assert gp("print(#eisenstein_list(7*10^6) == eisenstein_count(7*10^6))") == "1\n"
    for stop in ["10^7", "10^8"]:
        script = f'iferr(eisenstein_list({stop}), e, print(e))\nprint("after")'
        [error, after] = gp(script).splitlines()
        assert "parisizemax" in error
        assert after == "after"
    larger = 'default(parisizemax, "100M")\nprint(#eisenstein_list(10^7) == eisenstein_count(10^7))'
    assert gp(larger).splitlines()[-1] == "1"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("is_eisenstein([5, 45])", "45 is not squarefree"),
        ("is_eisenstein([5, x])", "x is not a non-negative integer"),
        ("is_eisenstein(37.5)", "is not a non-negative integer"),
        ("eisenstein_count(-1/2)", "is not a non-negative real number"),
        ("eisenstein_count(36.8, 36.2)", "after its end"),
        ("eisenstein_list(10, 5)", "after its end"),
        ('eisenstein_command = "./absent"; eisenstein_list(100)', "absent"),
        ('eisenstein_command = "eisenstein --stored-only"; eisenstein_count(9)', "no store"),
    ],
)
def test_a_failure_is_an_error_with_its_cause(gp, call, cause):
    assert cause in gp(f'iferr({call}; print("no error"), failure, print(failure))')


def test_the_example_of_the_manual_prints_what_it_shows(gp, checkout):
    page = (checkout / "docs/python.md").read_text()
    session = re.search(r"^```gp\n(.*?)^```", page, re.DOTALL | re.MULTILINE)[1].splitlines()
    typed = "".join(f"{line[2:]}\n" for line in session if line.startswith("? "))
    assert gp(typed).splitlines() == [line for line in session if not line.startswith("? ")]
