# Sourced by the other scripts. `prepare EXTRA` makes sure that .venv holds amb with that extra (or with
# none), puts it on PATH and moves to the root of the checkout. AMB_VENV names another folder, and PYTHON
# the interpreter that creates it. Further arguments go to pip.

ROOT="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
VENV="${AMB_VENV:-$ROOT/.venv}"

prepare() {
    local extra="${1:-}" python="${PYTHON:-python3}"
    local installed="$VENV/installed${extra:+-$extra}.toml"
    cd "$ROOT" || exit 1
    if [ ! -x "$VENV/bin/python" ] || [ ! -x "$VENV/bin/pip" ]; then
        if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
            echo "amb needs Python 3.11 or later. Install it, or name it: PYTHON=python3.12 $0" >&2
            exit 1
        fi
        "$python" -m venv "$VENV" || exit 1
    fi
    # The copy is made last, so an interrupted installation is repeated.
    if ! cmp -s pyproject.toml "$installed"; then
        echo "Installing amb${extra:+[$extra]} in $VENV ..." >&2
        "$VENV/bin/python" -m pip install --quiet --disable-pip-version-check --editable ".${extra:+[$extra]}" "${@:2}" || exit 1
        cp pyproject.toml "$installed"
    fi
    export PATH="$VENV/bin:$PATH"
}
