# What every step sources. A step runs in the repository's root.
# shellcheck shell=bash
set -euo pipefail

# Tools that outlive a clone, and the files of one run.
tools="${XDG_CACHE_HOME:-$HOME/.cache}/htsl-ci"
scratch="$PWD/target/ci"
mkdir -p "$tools" "$scratch"

fail() {
    echo "error: $*" >&2
    exit 1
}

# Shows a command, and runs it.
run() {
    echo "+ $*"
    "$@"
}

# Installs those of the Debian packages that are missing.
install_debian_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        if [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
            missing+=("$package")
        fi
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    command -v apt-get >/dev/null || fail "this step needs Debian's packages ${missing[*]}"
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    run "${as_root[@]}" apt-get update --quiet=2
    run "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install --yes --quiet=2 --no-install-recommends "${missing[@]}"
}

# install_conda_packages PREFIX FILE PACKAGE…: installs from conda-forge into the prefix, unless it has the file.
install_conda_packages() {
    local conda
    [ ! -f "$1/$2" ] || return 0
    conda=$(command -v micromamba mamba conda | head -n 1) || true
    [ -n "$conda" ] || fail "this step needs micromamba, mamba or conda"
    run "$conda" create --yes --quiet --prefix "$1" --channel conda-forge "${@:3}"
}
