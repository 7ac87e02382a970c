# Removes the files of the last installation. It runs in the build tree.
if(NOT EXISTS "${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt")
    message(FATAL_ERROR "Nothing was installed from this build tree.")
endif()
file(STRINGS "${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt" files ENCODING UTF-8)
foreach(file IN LISTS files)
    message(STATUS "Uninstalling: $ENV{DESTDIR}${file}")
    execute_process(COMMAND "${CMAKE_COMMAND}" -E rm -f "$ENV{DESTDIR}${file}" COMMAND_ERROR_IS_FATAL ANY)
endforeach()
