# shellcheck shell=bash
# Virtual environments for the scripts. Source it after scripts/lib.sh.

# The build's and the linters' tools are kept here from run to run.
PYTHON_TOOLS=$(target_folder)/python-tools
MATURIN='maturin>=1.9.4,<2'
export PIP_DISABLE_PIP_VERSION_CHECK=1

NO_PYTHON="The Python module needs Python 3.9 or later, with venv. Put one on PATH:
  a cluster                 module load python
  Debian, Ubuntu            apt install python3-venv
  Fedora, Rocky 9           dnf install python3
  Rocky 8                   dnf install python3.12
  anywhere, without root    conda install -c conda-forge python"

# Whether the Python $1 is new enough, and has the module $2.
is_fit_python() {
    "$1" -c "import sys, $2; sys.exit(sys.version_info < (3, 9))" 2>/dev/null
}

# Sets $python to the first fit one.
find_python() {
    for python in python3 python3.{9..20}; do
        is_fit_python "$python" ensurepip && return
    done
    return 1
}

# Installs those of the named packages that $PYTHON_TOOLS lacks.
python_tools() {
    if ! is_fit_python "$PYTHON_TOOLS/bin/python" pip; then
        find_python || { command -v apt-get >/dev/null && apt_install python3-venv >&2 && find_python; } || fail "$NO_PYTHON"
        "$python" -m venv --clear "$PYTHON_TOOLS"
    fi
    "$PYTHON_TOOLS/bin/python" -m pip install --quiet --no-compile "$@" >&2
}

# Makes a new virtual environment in FOLDER, with the named packages.
new_environment() {
    local folder=$1
    shift
    python_tools 'pip>=22.3'
    "$PYTHON_TOOLS/bin/python" -m venv --without-pip "$folder"
    "$PYTHON_TOOLS/bin/python" -m pip --python "$folder/bin/python" install --quiet --no-compile "$@"
}
