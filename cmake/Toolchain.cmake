# Finds cargo, and sets rust_target to the Rust target that matches the C toolchain.

find_program(DIVSUFSORT_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT DIVSUFSORT_CARGO OR NOT EXISTS "${DIVSUFSORT_CARGO}")
    message(FATAL_ERROR "divsufsort is written in Rust, and cargo was not found. Install Rust "
        "1.95 or later, or set DIVSUFSORT_CARGO to the path of cargo.")
endif()
set(DIVSUFSORT_RUST_TARGET "" CACHE STRING "The Rust target; by default the one that matches the C compiler")
set(DIVSUFSORT_CARGO_FLAGS "" CACHE STRING "More options for cargo, as a list")

execute_process(COMMAND "${DIVSUFSORT_CARGO}" -vV OUTPUT_VARIABLE cargo_version)
string(REGEX MATCH "host: ([^\r\n]+)" rust_host "${cargo_version}")
set(rust_host "${CMAKE_MATCH_1}")

function(divsufsort_ask_compiler question answer)
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    try_compile(compiled SOURCES "${PROJECT_SOURCE_DIR}/cmake/target.c"
        COMPILE_DEFINITIONS -DASK_${question} OUTPUT_VARIABLE output NO_CACHE)
    set(${answer} "" PARENT_SCOPE)
    if(output MATCHES "RUST_TARGET_PART.([a-z0-9_-]+)")
        set(${answer} "${CMAKE_MATCH_1}" PARENT_SCOPE)
    endif()
endfunction()

set(rust_target "${DIVSUFSORT_RUST_TARGET}")
if(NOT rust_target)
    divsufsort_ask_compiler(PROCESSOR processor)
    divsufsort_ask_compiler(SYSTEM system)
    divsufsort_ask_compiler(ABI abi)
    set(rust_target "${processor}-${system}${abi}")
    # A distribution's Rust may have the distribution's name in its host target.
    string(REGEX REPLACE "-[^-]+-linux-" "-unknown-linux-" plain_host "${rust_host}")
    if(rust_target STREQUAL plain_host OR (NOT (processor AND system) AND NOT CMAKE_CROSSCOMPILING))
        set(rust_target "${rust_host}")
    elseif(NOT (processor AND system))
        message(FATAL_ERROR "divsufsort cannot tell which Rust target matches this C compiler. Set "
            "DIVSUFSORT_RUST_TARGET to one that `rustc --print target-list` names.")
    endif()
endif()
message(STATUS "divsufsort: Rust target ${rust_target}")

if(NOT rust_target STREQUAL rust_host AND NOT DIVSUFSORT_CARGO_FLAGS MATCHES "build-std")
    cmake_path(GET DIVSUFSORT_CARGO PARENT_PATH cargo_folder)
    find_program(divsufsort_rustc NAMES $ENV{RUSTC} rustc HINTS "${cargo_folder}" NO_CACHE NO_CMAKE_FIND_ROOT_PATH)
    execute_process(COMMAND "${divsufsort_rustc}" --print target-libdir --target "${rust_target}"
        OUTPUT_VARIABLE rust_libdir OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    file(GLOB rust_std "${rust_libdir}/libstd-*")
    if(NOT rust_std)
        message(FATAL_ERROR "Rust's standard library for ${rust_target} is missing. Run:\n"
            "    rustup target add ${rust_target}\n"
            "or set DIVSUFSORT_RUST_TARGET to another target.")
    endif()
endif()
