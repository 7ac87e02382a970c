# On ELF systems each library is one object, which a partial link cuts out of Rust's archive. Only the
# library's functions stay global, so it cannot collide with another Rust library in the same program.

# gold and mold cannot drop unused code in a partial link. They can still link the result.
set(partial_linker "${CMAKE_LINKER}")
execute_process(COMMAND "${partial_linker}" --version OUTPUT_VARIABLE linker_version ERROR_QUIET)
if(NOT linker_version MATCHES "GNU ld |LLD " OR linker_version MATCHES "^mold")
    execute_process(COMMAND "${CMAKE_C_COMPILER}" -print-prog-name=ld.bfd
        OUTPUT_VARIABLE gnu_linker OUTPUT_STRIP_TRAILING_WHITESPACE)
    find_program(DIVSUFSORT_PARTIAL_LINKER NAMES "${gnu_linker}" ld.lld REQUIRED NO_CMAKE_FIND_ROOT_PATH)
    set(partial_linker "${DIVSUFSORT_PARTIAL_LINKER}")
    set(linker_version "")
endif()
if(rust_target MATCHES "^i.86-.*linux")
    list(APPEND partial_linker -m elf_i386)
endif()

# lld learns the processor from an object file, and does not look for one in an archive.
set(empty_object "")
if(linker_version MATCHES "LLD " OR partial_linker MATCHES "ld[.]lld")
    file(CONFIGURE OUTPUT empty.c CONTENT "typedef int nothing;\n")
    add_library(divsufsort_empty OBJECT "${PROJECT_BINARY_DIR}/empty.c")
    target_compile_options(divsufsort_empty PRIVATE -fPIC -fno-lto)
    add_dependencies(divsufsort_cargo divsufsort_empty)
    set(empty_object "$<TARGET_OBJECTS:divsufsort_empty>")
endif()

# Rust's musl targets bring their own unwinder.
set(rust_archives "${rust_archive}")
if(rust_libdir AND EXISTS "${rust_libdir}/self-contained/libunwind.a")
    list(APPEND rust_archives "${rust_libdir}/self-contained/libunwind.a")
endif()

# Makes `object` of the functions that the list `roots` names.
function(divsufsort_isolate object roots)
    set(symbol_list "${object}.symbols")
    list(JOIN roots "\n" lines)
    file(CONFIGURE OUTPUT "${symbol_list}" CONTENT "${lines}\n")
    list(TRANSFORM roots PREPEND --undefined=)
    # zstd's archive defines divsufsort and divbwt too, and only weak symbols may be defined twice.
    # A group of sections would be dropped for another library's group of the same name.
    add_custom_command(OUTPUT "${object}"
        COMMAND ${partial_linker} -r --gc-sections ${roots} -o "${object}.all" ${empty_object} ${rust_archives}
        COMMAND "${CMAKE_OBJCOPY}" "--keep-global-symbols=${symbol_list}" --strip-unneeded
            --weaken-symbol=divsufsort --weaken-symbol=divbwt --remove-section=.group
            --remove-section=.llvmbc --remove-section=.llvmcmd --remove-section=.llvm_addrsig
            "${object}.all" "${object}"
        DEPENDS divsufsort_cargo "${rust_archive}" "${symbol_list}"
        VERBATIM)
endfunction()
