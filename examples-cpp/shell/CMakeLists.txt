# A shell solver. Copy this folder anywhere, and build it against an installed thu:
#     cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(shell LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()

find_package(thu REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)

add_executable(shell main.cpp)
target_compile_features(shell PRIVATE cxx_std_17)
target_include_directories(shell SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(shell PRIVATE thu::thu Eigen3::Eigen ${CHOLMOD_LIBRARY})
