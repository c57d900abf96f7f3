#!/usr/bin/env bash
# ./run.sh            install what is missing and open the dashboard
# ./run.sh test ...   install what is missing and run the tests; further arguments go to pytest
# ./run.sh solve ...  any other arguments go to the evplanner command
set -euo pipefail
root="$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)"
venv="$root/.venv"

find_python() {
    for name in "${PYTHON:-python3}" python3.11 python3.12 python3.13 python3.14 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "evplanner needs Python 3.11 or newer. Install it, or name it in PYTHON." >&2
    return 1
}

# Install from a requirements file, unless that was already done with the same files. A Python too
# new for those versions gets the latest ones, with the extras named in the second argument.
install() {
    local stamp="$venv/installed-$1" wanted python
    wanted="$root $(cat "$root/pyproject.toml" "$root"/requirements*.txt | cksum)"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        python="$(find_python)"
        "$python" -m venv "$venv"
    fi
    echo "Installing evplanner into $venv. This takes a minute or two, once." >&2
    local pip=("$venv/bin/python" -m pip install --quiet --disable-pip-version-check)
    if ! "${pip[@]}" --only-binary :all: -r "$root/$1" -e "$root" >&2; then
        echo "The tested versions do not install on this Python. Trying the latest ones." >&2
        "${pip[@]}" -e "$root${2:-}" >&2
    fi
    echo "Compiling the solver." >&2
    "$venv/bin/python" -c 'from evplanner.solvers.auto import warm_up; warm_up()'
    echo "$wanted" >"$stamp"
}

if [ "${1:-}" = test ]; then
    shift
    install requirements-dev.txt "[test,lint]"
    cd "$root"
    exec "$venv/bin/python" -m pytest --numprocesses 2 --dist worksteal "$@"
fi
install requirements.txt
exec "$venv/bin/python" -m evplanner "$@"
