# shellcheck shell=bash
# Sourced from the repository's root: the executable, a Python with Jupyter, and a place for kernels that is not the user's own.
tools=$PWD/target/jupyter
mkdir -p "$tools"
export JUPYTER_DATA_DIR=$tools JUPYTER_PATH=$tools
if [ -z "${PYTHON:-}" ]; then
  PYTHON=$tools/venv/bin/python
  [ -x "$PYTHON" ] || python3 -m venv "$tools/venv"
  "$PYTHON" -m pip install --quiet --requirement .ci/jupyter.txt
fi
if [ -z "${CONNECTOLAB:-}" ]; then
  cargo build --release --locked
  CONNECTOLAB=${CARGO_TARGET_DIR:-target}/release/connectolab
fi
