# The C tests on another platform, in a project that embeds ours. `scripts/platforms` drives it.
cmake_minimum_required(VERSION 3.25)
project(platform C)
enable_testing()
# Windows finds a DLL beside its program.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
add_subdirectory(../.. divsufsort)
add_compile_options(-O2 -Wall -Wextra -Werror)

if(PLATFORM STREQUAL "musl")
    add_link_options(-static)
    set(stand_in stand_ins.c)
elseif(WIN32)
    add_library(bcryptprimitives SHARED stand_ins.c)
    set_target_properties(bcryptprimitives PROPERTIES PREFIX "")
endif()

foreach(source definition.c ../headers.c ../release/interface.c)
    cmake_path(GET source STEM name)
    foreach(linkage "" _static)
        add_executable(${name}${linkage} ${source} ${stand_in})
        target_link_libraries(${name}${linkage} divsufsort${linkage} divsufsort64${linkage})
        # The same code is in both, so the long test runs once.
        if(NOT "${name}${linkage}" STREQUAL "definition_static")
            add_test(NAME ${name}${linkage} COMMAND ${name}${linkage})
        endif()
    endforeach()
endforeach()

add_executable(swapped ../libsais.c ${stand_in})
target_link_libraries(swapped divsufsort::sais)
add_test(NAME swapped COMMAND swapped)

if(ORIGINAL)
    file(GLOB harness_sources ../harness/*.c)
    add_executable(harness ${harness_sources})
    target_include_directories(harness PRIVATE ../../include)
    add_test(NAME harness COMMAND harness --quick $<TARGET_FILE:divsufsort> $<TARGET_FILE:divsufsort64>
        "${ORIGINAL}/libdivsufsort.so.3" "${ORIGINAL}/libdivsufsort64.so.3")
endif()

if(DIVSUFSORT_BUILD_TOOL)
    get_directory_property(tool DIRECTORY ../.. DEFINITION tool)
    add_test(NAME tool COMMAND bash "${PROJECT_SOURCE_DIR}/tool.sh" ${CMAKE_CROSSCOMPILING_EMULATOR} "${tool}")
    set_tests_properties(tool PROPERTIES ENVIRONMENT "SOURCE=${PROJECT_SOURCE_DIR}/../..;WINEPATH=${PROJECT_BINARY_DIR}")
endif()
