# Sourced by the other scripts: moves to the checkout's root, and defines how to enter the Python environment.
cd "$(dirname "${BASH_SOURCE[0]}")/.."
target=$(mkdir -p "${CARGO_TARGET_DIR:-target}" && cd "${CARGO_TARGET_DIR:-target}" && pwd)

has_python() {
    python3 -c 'import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
}

# Makes the environment, or brings it up to date.
prepare_venv() {
    cmp -s requirements-dev.txt "$target/venv/requirements-dev.txt" && return
    python3 -m venv "$target/venv" &&
        "$target/venv/bin/pip" install --quiet --no-compile --disable-pip-version-check -r requirements-dev.txt &&
        cp requirements-dev.txt "$target/venv/"
}

enter_venv() {
    prepare_venv && source "$target/venv/bin/activate"
}
