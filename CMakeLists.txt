cmake_minimum_required(VERSION 3.25...4.0)

file(STRINGS Cargo.toml version_line REGEX "^version = \"" LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" crate_version "${version_line}")
project(divsufsort VERSION ${crate_version} LANGUAGES C
    DESCRIPTION "Suffix sorting with the interface of libdivsufsort")

# What pkg-config and find_package report, so that version checks written for the original pass.
set(interface_version 2.0.2)

# The original's options. Both widths are always built, and large files always work.
set(accepted "${BUILD_DIVSUFSORT64}" "${WITH_LFS}")
set(wants_tool ${PROJECT_IS_TOP_LEVEL})
if(DEFINED BUILD_EXAMPLES AND NOT BUILD_EXAMPLES)
    set(wants_tool OFF)
endif()
set(wants_shared ON)
if(DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS)
    set(wants_shared OFF)
endif()

option(DIVSUFSORT_BUILD_TOOL "Build the divsufsort command" ${wants_tool})
option(DIVSUFSORT_BUILD_TESTS "Build the tests, which need the original library and more" OFF)
option(DIVSUFSORT_INSTALL "Generate install rules" ON)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Cargo.cmake)
include(cmake/Libraries.cmake)
if(DIVSUFSORT_INSTALL)
    include(cmake/Install.cmake)
endif()
if(DIVSUFSORT_BUILD_TESTS)
    enable_testing()
    add_subdirectory(ctest)
endif()
