# Cargo builds one optimised archive with both widths. For each width, a partial link keeps what
# its functions need and leaves only them global. The shared library and the archive are both made
# of that object, so neither can collide with another Rust library in the same program.

find_program(DIVSUFSORT_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT DIVSUFSORT_CARGO OR NOT EXISTS "${DIVSUFSORT_CARGO}")
    message(FATAL_ERROR "divsufsort is written in Rust, and cargo was not found. Install Rust "
        "1.95 or later, or set DIVSUFSORT_CARGO to the path of cargo.")
endif()

set(cargo_dir "${PROJECT_BINARY_DIR}/cargo")
set(cargo_options --release --locked --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
    --target-dir "${cargo_dir}")
set(rust_archive "${cargo_dir}/release/libdivsufsort.a")
set(system_libraries pthread dl m)

add_custom_target(divsufsort_cargo
    COMMAND "${DIVSUFSORT_CARGO}" rustc ${cargo_options} --lib --crate-type staticlib
        --no-default-features --features capi
    BYPRODUCTS "${rust_archive}"
    USES_TERMINAL VERBATIM)

foreach(name divsufsort divsufsort64)
    set(symbol_list "${PROJECT_SOURCE_DIR}/cmake/${name}.symbols")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${symbol_list}")
    file(STRINGS "${symbol_list}" roots)
    list(TRANSFORM roots PREPEND --require-defined=)
    set(object "${PROJECT_BINARY_DIR}/${name}.o")
    add_custom_command(OUTPUT "${object}"
        COMMAND "${CMAKE_LINKER}" -r --gc-sections --force-group-allocation ${roots}
            -o "${object}.all" "${rust_archive}"
        COMMAND "${CMAKE_OBJCOPY}" "--keep-global-symbols=${symbol_list}" --strip-unneeded
            --remove-section=.llvmbc --remove-section=.llvmcmd "${object}.all" "${object}"
        DEPENDS divsufsort_cargo "${rust_archive}" "${symbol_list}"
        VERBATIM)
    add_custom_target(${name}_object DEPENDS "${object}")

    add_library(${name} SHARED "${object}")
    add_library(${name}_static STATIC "${object}")
    set_target_properties(${name} PROPERTIES VERSION 3.1.0 SOVERSION 3)
    target_link_options(${name} PRIVATE LINKER:--gc-sections LINKER:--as-needed)
    foreach(target ${name} ${name}_static)
        add_library(divsufsort::${target} ALIAS ${target})
        add_dependencies(${target} ${name}_object)
        set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LINKER_LANGUAGE C)
        target_link_libraries(${target} PRIVATE ${system_libraries})
        target_include_directories(${target} INTERFACE
            "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
            "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
    endforeach()
endforeach()

if(DIVSUFSORT_BUILD_TOOL)
    set(tool "${cargo_dir}/release/divsufsort")
    add_custom_target(divsufsort_tool ALL
        COMMAND "${DIVSUFSORT_CARGO}" build ${cargo_options} --package divsufsort-cli
        BYPRODUCTS "${tool}"
        USES_TERMINAL VERBATIM)
    add_dependencies(divsufsort_tool divsufsort_cargo)
endif()
