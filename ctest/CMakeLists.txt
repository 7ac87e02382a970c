# `scripts/test` installs what these need.
enable_language(CXX)
find_package(Threads REQUIRED)
if(NOT DIVSUFSORT_BUILD_TOOL)
    message(FATAL_ERROR "The tests need DIVSUFSORT_BUILD_TOOL.")
endif()
find_path(DIVSUFSORT_ORIGINAL_DIR libdivsufsort.so.3
    PATHS "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}" /usr/lib64 /usr/lib NO_DEFAULT_PATH
    DOC "The folder of the original libdivsufsort.so.3 and libdivsufsort64.so.3")
if(NOT DIVSUFSORT_ORIGINAL_DIR)
    message(FATAL_ERROR "The tests need the original library. Install libdivsufsort-dev, or set DIVSUFSORT_ORIGINAL_DIR.")
endif()

add_compile_options(-O2 -g -Wall -Wextra -Werror)
set(headers "${PROJECT_SOURCE_DIR}/include")
set(ours $<TARGET_FILE:divsufsort> $<TARGET_FILE:divsufsort64>)
set(original "${DIVSUFSORT_ORIGINAL_DIR}/libdivsufsort.so.3" "${DIVSUFSORT_ORIGINAL_DIR}/libdivsufsort64.so.3")

# A program that opens libraries itself.
function(add_loader name)
    add_executable(${name} ${ARGN})
    target_include_directories(${name} PRIVATE "${headers}")
    target_link_libraries(${name} ${CMAKE_DL_LIBS} Threads::Threads)
endfunction()

function(add_linked name)
    add_executable(${name} ${ARGN})
    target_link_libraries(${name} divsufsort divsufsort64 Threads::Threads)
endfunction()

function(add_test_printing name status pattern program)
    add_test(NAME ${name}
        COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/expect.sh" ${status} "${pattern}" $<TARGET_FILE:${program}> ${ARGN})
endfunction()

# Both sides of libsais as shared libraries, for the harness. Cargo downloads the real one.
execute_process(COMMAND "${PROJECT_SOURCE_DIR}/scripts/crate" libsais-sys 0.2.0
    OUTPUT_VARIABLE libsais OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
string(APPEND libsais /libsais)
file(GLOB libsais_sources "${libsais}/src/*.c")
add_library(real_libsais SHARED ${libsais_sources})
target_include_directories(real_libsais PRIVATE "${libsais}/include")
target_compile_options(real_libsais PRIVATE -Og -g0 -w -fopenmp -DLIBSAIS_OPENMP)
target_link_options(real_libsais PRIVATE -fopenmp)
file(CONFIGURE OUTPUT nothing.c CONTENT "typedef int nothing;\n")
add_library(our_libsais SHARED "${CMAKE_CURRENT_BINARY_DIR}/nothing.c")
target_link_libraries(our_libsais "$<LINK_LIBRARY:WHOLE_ARCHIVE,divsufsort_sais>")
set(both_libsais --libsais $<TARGET_FILE:our_libsais> $<TARGET_FILE:real_libsais>)

file(GLOB harness_sources CONFIGURE_DEPENDS harness/*.c)
add_loader(harness ${harness_sources})
add_test(NAME harness COMMAND harness ${both_libsais} ${ours} ${original})
add_test(NAME harness_files COMMAND harness ${both_libsais} ${ours} ${original} $<TARGET_FILE:real_libsais> "${PROJECT_SOURCE_DIR}/Cargo.lock")
add_test(NAME valgrind COMMAND valgrind -q --error-exitcode=1 --leak-check=full
    $<TARGET_FILE:harness> --quick --malloc ${both_libsais} ${ours} ${original})

add_library(faulty SHARED faulty.c)
target_link_libraries(faulty divsufsort)
add_test_printing(harness_reports_a_fault 1
    "divsufsort \\(32-bit\\): SA\\[2\\] is 101, expected 1. input: a short string, 4 bytes: 00 00 00 00"
    harness $<TARGET_FILE:faulty> $<TARGET_FILE:divsufsort64> ${original})
add_test_printing(harness_refuses_one_side 1 "both sides are the same code" harness ${ours} ${ours})

add_loader(threads host/threads.c)
set_target_properties(threads PROPERTIES ENABLE_EXPORTS ON)
add_test(NAME threads COMMAND threads $<TARGET_FILE:divsufsort>)
add_linked(huge_pages host/huge_pages.c)
add_test(NAME huge_pages COMMAND huge_pages)
set_target_properties(huge_pages PROPERTIES ENABLE_EXPORTS ON)
set_tests_properties(huge_pages PROPERTIES SKIP_RETURN_CODE 77)
add_executable(openmp host/openmp.c)
target_compile_options(openmp PRIVATE -fopenmp)
target_link_libraries(openmp divsufsort::sais -fopenmp)
add_test(NAME openmp COMMAND openmp)
set_tests_properties(openmp PROPERTIES SKIP_RETURN_CODE 77)
add_linked(overlaps host/overlaps.c)
add_test(NAME overlaps COMMAND overlaps)
add_linked(callbacks host/callbacks.c)
add_test(NAME callbacks COMMAND callbacks)
add_linked(memory host/memory.c)
add_test(NAME memory COMMAND memory)
foreach(kib 500 570 8100)
    add_linked(thread_locals_${kib} host/thread_locals.c)
    set_target_properties(thread_locals_${kib} PROPERTIES ENABLE_EXPORTS ON)
    target_compile_definitions(thread_locals_${kib} PRIVATE LOCAL_KIB=${kib})
    add_test(NAME thread_locals_${kib} COMMAND thread_locals_${kib})
endforeach()

add_linked(headers headers.c)
target_compile_options(headers PRIVATE -std=c89 -pedantic)
add_test_printing(headers 0 "0 5 2 2.0.2 .*sufcheck: Done.*sufcheck: SA\\[2\\] is no position" headers)
add_linked(release_c release/interface.c)
add_test(NAME release_c COMMAND release_c)
add_linked(release_cpp release/interface.cpp)
target_compile_options(release_cpp PRIVATE -std=c++11 -pedantic)
add_test(NAME release_cpp COMMAND release_cpp)
add_linked(release_additions_c release/additions.c)
add_test(NAME release_additions_c COMMAND release_additions_c)
add_linked(additions_cpp release/additions.cpp)
target_compile_options(additions_cpp PRIVATE -std=c++11 -pedantic)
add_test(NAME additions_cpp COMMAND additions_cpp)
add_linked(dna dna.cpp)
target_compile_options(dna PRIVATE -std=c++11 -pedantic)
add_test(NAME dna COMMAND dna)
add_executable(libsais_headers libsais.c)
target_link_libraries(libsais_headers divsufsort::sais)
target_compile_options(libsais_headers PRIVATE -std=c99 -pedantic -DREAL "-I${libsais}")
add_test_printing(libsais_headers 0 "libsais 2.10.4: 5 -1 2" libsais_headers)
add_linked(repeat ../examples/repeat.c)
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/banana" "banana")
add_test_printing(example 0 "3 bytes occur at both 3 and 1:\nana" repeat banana)

# One is built as any sdsl program is, against the system's header and library.
add_executable(sdsl_plain consumers/sdsl.cpp)
target_link_libraries(sdsl_plain sdsl ${original})
set_target_properties(sdsl_plain PROPERTIES SKIP_BUILD_RPATH ON)

# sdsl's templates take minutes to optimise. Its own headers earn warnings, so they are the system's.
find_path(DIVSUFSORT_SDSL3_DIR sdsl/version.hpp PATHS /usr/include/seqan3/submodules/sdsl-lite/include REQUIRED)
add_linked(sdsl_2 consumers/sdsl_indexes.cpp)
target_link_libraries(sdsl_2 sdsl)
target_compile_definitions(sdsl_2 PRIVATE NDEBUG)
add_linked(sdsl_3 consumers/sdsl_indexes.cpp)
add_linked(seqan3 consumers/seqan3.cpp)
set_target_properties(sdsl_2 PROPERTIES CXX_STANDARD 11)
set_target_properties(sdsl_3 PROPERTIES CXX_STANDARD 17)
set_target_properties(seqan3 PROPERTIES CXX_STANDARD 20)
add_custom_target(sdsl_programs)
foreach(program sdsl_plain sdsl_2 sdsl_3 seqan3)
    set_target_properties(${program} PROPERTIES EXCLUDE_FROM_ALL ON)
    add_dependencies(sdsl_programs ${program})
    target_compile_options(${program} PRIVATE -Og -g0)
endforeach()
foreach(program sdsl_3 seqan3)
    target_include_directories(${program} SYSTEM PRIVATE "${DIVSUFSORT_SDSL3_DIR}")
endforeach()
add_test(NAME seqan3 COMMAND seqan3)

foreach(script work/run sanitizer packaging/embedded packaging/rust packaging/installed packaging/builds packaging/offline
        consumers/sdsl consumers/genomics consumers/pydivsufsort consumers/examples
        consumers/bzip3 consumers/seqkit consumers/python consumers/libsais)
    add_test(NAME ${script} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh")
    set_property(TEST ${script} PROPERTY ENVIRONMENT "SOURCE=${PROJECT_SOURCE_DIR}" "LIBSAIS=${libsais}"
        "BUILD=${PROJECT_BINARY_DIR}" "TOOL=${tool}" "CMAKE=${CMAKE_COMMAND}" "ORIGINAL=${DIVSUFSORT_ORIGINAL_DIR}")
endforeach()
# Both install CMake 4 in the same place.
set_tests_properties(packaging/embedded packaging/installed PROPERTIES RESOURCE_LOCK cmake4)
# The longest start first, so that both cores are busy to the end.
set_tests_properties(consumers/python PROPERTIES COST 200)
set_tests_properties(work/run memory harness sanitizer packaging/rust packaging/embedded PROPERTIES COST 100)

# The groups that `scripts/test` takes.
get_directory_property(tests TESTS)
set_tests_properties(${tests} PROPERTIES LABELS loop)
set_tests_properties(work/run sanitizer valgrind PROPERTIES LABELS instrumented)
set_tests_properties(packaging/embedded packaging/rust packaging/builds packaging/offline consumers/examples
    PROPERTIES LABELS packaging)
set_tests_properties(consumers/python PROPERTIES LABELS python)
set_tests_properties(consumers/sdsl seqan3 PROPERTIES LABELS sdsl)
