# Sourced by run, test and bundle: finds a Python and hands over to launch.py, which does the rest.

launch() {
    local folder check python
    folder=$(dirname -- "${BASH_SOURCE[0]}")
    # With -S, the Python of an active environment starts even if launch.py has yet to mend it.
    # Prefer a Python that can make a virtual environment; launch.py explains one that cannot.
    for check in 'import venv, ensurepip' 'pass'; do
        for python in python3 python python3.{14,13,12,11}; do
            if "$python" -Sc "import sys; $check; sys.exit(sys.version_info < (3, 11))" 2>/dev/null
            then
                exec "$python" -S "$folder/launch.py" "$@"
            fi
        done
    done
    echo "Mineplan needs Python 3.11 or newer, and none is on the PATH." >&2
    echo "Install it with your package manager or from python.org, then try again." >&2
    exit 1
}
