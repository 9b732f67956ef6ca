# shellcheck shell=bash
# Virtual environments for the scripts. Source it after scripts/lib.sh.

# The build's and the linters' tools are kept here from run to run.
PYTHON_TOOLS=$(realpath -m "${CARGO_TARGET_DIR:-target}/python-tools")
export PIP_DISABLE_PIP_VERSION_CHECK=1

has_venv() {
    python3 -c 'import ensurepip' 2>/dev/null
}

# Installs those of the named packages that $PYTHON_TOOLS lacks.
python_tools() {
    if ! "$PYTHON_TOOLS/bin/python" -c 'import pip' 2>/dev/null; then
        if ! has_venv && command -v apt-get >/dev/null; then
            apt_install python3-venv >&2
        fi
        python3 -m venv --clear "$PYTHON_TOOLS"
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
