# Sourced by run, test and bundle: finds a Python and hands over to launch.py, which does the rest.

launch() {
    local folder check python
    folder=$(dirname -- "${BASH_SOURCE[0]}")
    # Prefer a Python that can make a virtual environment; launch.py explains one that cannot.
    for check in 'import venv, ensurepip' 'pass'; do
        for python in python3 python python3.{15,14}; do
            if "$python" -c "import sys; $check; sys.exit(sys.version_info < (3, 14))" 2>/dev/null
            then
                exec "$python" "$folder/launch.py" "$@"
            fi
        done
    done
    echo "Mineplan needs Python 3.14 or newer, and none is on the PATH." >&2
    echo "Install it with your package manager or from python.org, then try again." >&2
    exit 1
}
