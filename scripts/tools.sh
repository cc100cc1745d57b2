# shellcheck shell=bash
# Installs the outside tools that the other scripts need. Source it from the root.

target=${CARGO_TARGET_DIR:-$PWD/target}

say() {
    echo "$*" >&2
}

is_ci() {
    [[ ${CI:-false} != false ]]
}

# A missing tool fails CI. Elsewhere the tests that need it say that they were skipped.
go_on_without() {
    say "$*"
    ! is_ci || exit 1
}

# Usage: need_packages DEBIAN-PACKAGE...
need_packages() {
    if ! command -v apt-get >/dev/null; then
        go_on_without "This system has no apt. Install its equivalents of: $*"
        return
    fi
    local package missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    local install=(apt-get install -y --no-install-recommends "${missing[@]}")
    if ((EUID != 0)); then
        if ! sudo -n true 2>/dev/null; then
            go_on_without "Packages are missing, and this user may not install them. Run: sudo ${install[*]}"
            return
        fi
        as_root=(sudo -n)
    fi
    say "Installing system packages: ${missing[*]}"
    if ! { "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive "${install[@]}" -qq >/dev/null; }; then
        go_on_without "That failed: ${install[*]}"
    fi
}

# Sets FEMOEA_TEST_PYTHON to a Python, inside the target folder, with scripts/requirements.txt.
need_python() {
    local environment=$target/python
    if ! cmp -s scripts/requirements.txt "$environment/requirements.txt"; then
        say "Installing Python packages into $environment"
        if ! { python3 -m venv "$environment" && "$environment/bin/pip" install -q -r scripts/requirements.txt; }; then
            go_on_without "The Python packages could not be installed."
            return
        fi
        cp scripts/requirements.txt "$environment/"
    fi
    export FEMOEA_TEST_PYTHON=$environment/bin/python
}

# Usage: build_solver_on MPICC TARGET-FOLDER
build_solver_on() {
    # Unoptimised: it solves a few tiny runs, and optimising it would take minutes.
    MPICC=$1 cargo build --locked -p femoea-solver --features mpi --bin femoea-solver \
        --target-dir "$2" --config profile.dev.package.femoea-solver.opt-level=0
}
