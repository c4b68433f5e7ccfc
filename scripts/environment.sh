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

# Puts a Rust that can build for WebAssembly on the PATH: this one if rustup can add the target, or else conda-forge's.
use_wasm_target() {
    local triple=wasm32-unknown-unknown own=$target/web-tools/rust
    [ -d "$(rustc --print target-libdir --target $triple)" ] && return
    if [ ! -x "$own/bin/cargo" ]; then
        rustup target add $triple && return
        command -v micromamba >/dev/null || { echo "cannot get Rust's target $triple: it needs rustup or micromamba" >&2; return 1; }
        micromamba create --quiet --yes --prefix "$own" --channel conda-forge rust=1.96 rust-std-$triple=1.96
    fi
    export PATH=$own/bin:$PATH
}

prepare_node_modules() {
    cmp -s web/package-lock.json web/node_modules/installed.json && return
    (cd web && npm ci --silent && cp package-lock.json node_modules/installed.json)
}
