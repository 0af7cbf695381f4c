# Shared by the scripts. Source it; it moves to the top of the project.
# shellcheck shell=bash disable=SC2034
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
lib_dir=$CARGO_TARGET_DIR/release
tools=${XDG_CACHE_HOME:-$HOME/.cache}/thu

CC=${CC:-cc}
CXX=${CXX:-c++}
FC=${FC:-gfortran}
warnings=(-Wall -Wextra -Werror)
link_thu=(-L"$lib_dir" -lthu "-Wl,-rpath,$lib_dir")

fail() {
    echo "$*" >&2
    exit 1
}

# Runs a command, and shows the end of what it printed only if it fails.
quietly() {
    local printed
    printed=$("$@" 2>&1) || fail "$(tail -n 40 <<<"$printed")"$'\n'"failed: $*"
}

version() { sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' "$root/Cargo.toml"; }

# alone LOCK COMMAND...: runs the command while no other stage holds the same lock.
alone() {
    mkdir -p "$tools"
    {
        if command -v flock >/dev/null; then flock 9; fi
        "${@:2}"
    } 9>"$tools/$1.lock"
}

# Installs those of the given Debian packages that are missing, or prints the command that does.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "note: this is no Debian system; it needs the equivalents of: $*" >&2
        return
    fi
    local package missing=() admin=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        admin=(sudo)
        [ -t 0 ] || admin+=(-n)
    fi
    echo "installing ${missing[*]}"
    { alone apt "${admin[@]}" apt-get -qq update &&
        alone apt "${admin[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends "${missing[@]}"; } >/dev/null ||
        fail "Packages are missing. Install them with:
    sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}"
}

# Installs Python packages into a private environment, and sets $python to its interpreter.
need_python() {
    python=$tools/venv/bin/python
    alone pip install_python_packages "$@"
}

install_python_packages() {
    if ! "$python" -m pip --version >/dev/null 2>&1; then
        need_packages python3 python3-venv
        python3 -m venv --clear "$tools/venv"
    fi
    "$python" -m pip install --quiet --disable-pip-version-check "$@" ||
        fail "Python packages are missing. Install them with:
    $python -m pip install $*"
}

# Gmsh's own build is linked with OpenGL and X11, even where it draws nothing.
need_gmsh() {
    need_packages libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1
    need_python gmsh
}

# Builds libthu.so and libthu.a in $lib_dir.
build_library() {
    command -v cargo >/dev/null || fail "cargo is missing: install Rust first"
    need_packages gcc libc6-dev
    cargo build --release --locked --quiet --package thu
}

# Runs Python with the reader of thu.h on its path: with_header_reader INTERPRETER ARGUMENT...
with_header_reader() {
    PYTHONPATH=$root/scripts/generator PYTHONDONTWRITEBYTECODE=1 "$@"
}

# Copies the files of the working tree that git does not ignore into a folder.
copy_sources() {
    local file
    git ls-files -z --cached --others --exclude-standard | while IFS= read -r -d '' file; do
        [ ! -e "$file" ] || printf '%s\0' "$file"
    done | tar --null --files-from - -cf - | tar -xf - -C "$1"
}
