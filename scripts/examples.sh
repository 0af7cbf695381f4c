# Shared by the scripts in scripts/demos. Source it after common.sh.
# shellcheck shell=bash disable=SC2154

# The examples are too small to gain from threads in BLAS or CHOLMOD, and MPI ranks would fight over cores.
export OMP_NUM_THREADS=${OMP_NUM_THREADS:-1} OMP_THREAD_LIMIT=${OMP_THREAD_LIMIT:-1}
export OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-1}

# Moves to build/demo/NAME, where an example is built and leaves its results.
enter_demo() {
    mkdir -p "$root/build/demo/$1"
    cd "$root/build/demo/$1" || exit
}

# Builds examples-c/NAME.c and runs it with the remaining arguments.
run_c_example() {
    local name=$1
    need_packages libsuitesparse-dev
    build_library
    enter_demo "$name"
    "$CC" -std=c11 -O2 "${warnings[@]}" -I"$root/include" "$root/examples-c/$name.c" "$root"/examples-c/common/*.c \
        "${link_thu[@]}" -lcholmod -lm -o "$name"
    "./$name" "${@:2}"
    echo "$name passed; its pictures are in build/demo/$name"
}

# Moves to build/demo/NAME, sets $fortran to the compiler's command, and compiles the module thu there.
enter_fortran_demo() {
    need_packages gfortran
    build_library
    enter_demo "$1"
    fortran=("$FC" -std=f2008 -O2 "${warnings[@]}")
    "${fortran[@]}" -c "$root/include/thu.f90"
}

# Builds folders of examples-cpp, shell or shell-checks, into programs of those names in build/demo/shell.
build_shell() (
    need_packages g++ libeigen3-dev libsuitesparse-dev libopenblas0-serial
    build_library
    enter_demo shell
    for name in meshes support; do
        "$CC" -std=c11 -O2 "${warnings[@]}" -I"$root/include" -c "$root/examples-c/common/$name.c"
    done
    for program in "$@"; do
        "$CXX" -std=c++17 -O2 -DNDEBUG "${warnings[@]}" -I"$root/include" -isystem/usr/include/{eigen3,suitesparse} \
            "$root/examples-cpp/$program/main.cpp" meshes.o support.o "${link_thu[@]}" -lcholmod -o "$program"
    done
)

# Lets $python import thu: from PYTHONPATH if it is there, and else built from this tree.
use_python_package() {
    "$python" -c "import thu.cad" 2>/dev/null && return
    need_python numpy scipy
    export PYTHONPATH=$root/build/python
    CARGO_TARGET_DIR=$CARGO_TARGET_DIR/python "$python" -m pip install --quiet --no-deps --upgrade --target "$PYTHONPATH" "$root"
}
