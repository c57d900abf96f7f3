#!/usr/bin/env bash
# ./run.sh               install what is missing and open the dashboard
# ./run.sh test ...      install what is missing and run the tests; further arguments go to pytest
# ./run.sh test --quick  the same without the slow tests and those in a browser
# ./run.sh solve ...     any other arguments go to the evplanner command
set -euo pipefail
root="$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)"

for name in "${PYTHON:-python3}" python3.11 python3.12 python3.13 python3.14 python "$root/.venv/bin/python"; do
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        exec "$name" "$root/run.py" "$@"
    fi
done
echo "evplanner needs Python 3.11 or newer. Install it, or name it in PYTHON." >&2
exit 1
