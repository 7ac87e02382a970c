# Runs cargo for rust_archive, which has both widths, for sais_archive, which has libsais's functions, and for
# the tool. It runs only when a source has changed, so that installing needs no Rust.

set(cargo_dir "${PROJECT_BINARY_DIR}/cargo")
set(cargo_output "${cargo_dir}/${rust_target}/release")
set(cargo_options --release --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
    --target ${rust_target} --target-dir "${cargo_dir}" ${DIVSUFSORT_CARGO_FLAGS})
if(EXISTS "${PROJECT_SOURCE_DIR}/vendor" AND EXISTS "${PROJECT_SOURCE_DIR}/.cargo/config.toml")
    list(APPEND cargo_options --offline --config "${PROJECT_SOURCE_DIR}/.cargo/config.toml")
endif()

# For another machine, rustc links through the C toolchain.
set(cargo_environment "")
if(NOT rust_target STREQUAL rust_host AND NOT rust_target MATCHES "msvc")
    # The tool's zstd is written in C.
    list(APPEND cargo_environment "TARGET_CC=${CMAKE_C_COMPILER}" "TARGET_AR=${CMAKE_AR}")
    if(CMAKE_SYSROOT)
        list(APPEND cargo_environment "TARGET_CFLAGS=--sysroot=${CMAKE_SYSROOT}")
    endif()
    list(APPEND cargo_options --config "target.${rust_target}.linker='${CMAKE_C_COMPILER}'")
    set(link_arguments "")
    if(CMAKE_C_COMPILER_TARGET AND CMAKE_C_COMPILER_ID MATCHES "Clang")
        string(APPEND link_arguments "'-Clink-arg=--target=${CMAKE_C_COMPILER_TARGET}',")
    endif()
    if(CMAKE_SYSROOT)
        string(APPEND link_arguments "'-Clink-arg=--sysroot=${CMAKE_SYSROOT}',")
    endif()
    if(link_arguments)
        list(APPEND cargo_options --config "target.${rust_target}.rustflags=[${link_arguments}]")
    endif()
endif()

if(USE_OPENMP)
    list(APPEND cargo_environment DIVSUFSORT_BUILD_ALL_CORES=1)
endif()
set(cargo "${CMAKE_COMMAND}" -E env ${cargo_environment} "${DIVSUFSORT_CARGO}")

file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*.rs")
foreach(file build.rs Cargo.toml Cargo.lock)
    list(APPEND rust_sources "${PROJECT_SOURCE_DIR}/${file}")
endforeach()

if(rust_target MATCHES "msvc")
    set(rust_archive "${cargo_output}/divsufsort.lib")
else()
    set(rust_archive "${cargo_output}/libdivsufsort.a")
endif()
set(products "${rust_archive}")
if(WIN32 OR APPLE)
    # Here Rust's archive is installed as it is, and the names of libsais must not be in it.
    set(sais_archive "${cargo_output}/sais.archive")
    set(features capi)
    list(APPEND products "${sais_archive}")
    set(build_sais COMMAND ${cargo} build ${cargo_options} --package divsufsort --features sais
        COMMAND "${CMAKE_COMMAND}" -E copy "${rust_archive}" "${sais_archive}")
else()
    set(sais_archive "${rust_archive}")
    set(features sais)
    set(build_sais "")
endif()
set(packages --package divsufsort)
if(DIVSUFSORT_BUILD_TOOL)
    set(tool "${cargo_output}/divsufsort${CMAKE_EXECUTABLE_SUFFIX}")
    list(APPEND products "${tool}")
    list(APPEND packages --package divsufsort-cli)
    foreach(crate cli corpus store)
        file(GLOB_RECURSE crate_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${crate}/src/*.rs")
        list(APPEND rust_sources ${crate_sources} "${PROJECT_SOURCE_DIR}/${crate}/Cargo.toml")
    endforeach()
endif()
# Cargo leaves a file alone that it finds fresh, and the build tool would then ask it every time.
add_custom_command(OUTPUT ${products}
    ${build_sais}
    COMMAND ${cargo} build ${cargo_options} ${packages} --features ${features}
    COMMAND "${CMAKE_COMMAND}" -E touch_nocreate ${products}
    DEPENDS ${rust_sources}
    USES_TERMINAL VERBATIM)
add_custom_target(divsufsort_cargo DEPENDS ${products})

if(DIVSUFSORT_BUILD_TOOL)
    add_custom_target(divsufsort_tool ALL)
    add_dependencies(divsufsort_tool divsufsort_cargo)

    # The tool prints its own man page and completions, so they are built only where it can run.
    if(UNIX AND rust_target STREQUAL rust_host)
        set(manual_dir "${PROJECT_BINARY_DIR}/manual")
        add_custom_command(OUTPUT "${manual_dir}/divsufsort.1"
            COMMAND "${CMAKE_COMMAND}" -E make_directory "${manual_dir}"
            COMMAND "${tool}" completions bash > "${manual_dir}/divsufsort"
            COMMAND "${tool}" completions zsh > "${manual_dir}/_divsufsort"
            COMMAND "${tool}" completions fish > "${manual_dir}/divsufsort.fish"
            COMMAND "${tool}" man > "${manual_dir}/divsufsort.1"
            DEPENDS "${tool}"
            VERBATIM)
        add_custom_target(divsufsort_manual ALL DEPENDS "${manual_dir}/divsufsort.1")
        add_dependencies(divsufsort_manual divsufsort_tool)
    endif()
endif()
