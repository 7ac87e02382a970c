# A project that has our folder where it had the original's, and uses it as sdsl and tudocomp do.
cmake_minimum_required(VERSION 3.10)
project(vendoring C)
set(BUILD_SHARED_LIBS OFF CACHE BOOL "")
set(BUILD_DIVSUFSORT64 ON CACHE BOOL "")
set(BUILD_EXAMPLES OFF CACHE BOOL "")
add_subdirectory("${FROM}" external)
add_custom_target(uninstall)

add_executable(by_targets ../../headers.c)
target_link_libraries(by_targets divsufsort divsufsort64 -static)

add_executable(by_paths ../../headers.c)
add_dependencies(by_paths divsufsort divsufsort64)
target_include_directories(by_paths PRIVATE "${CMAKE_BINARY_DIR}/external/include")
target_link_libraries(by_paths "-L${CMAKE_BINARY_DIR}/external/lib" -ldivsufsort -ldivsufsort64)
