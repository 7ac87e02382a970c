# What is installed. Every file finds the others by relative paths, so the prefix can be chosen at
# install time and the tree can be moved.

include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/divsufsort")
install(TARGETS divsufsort divsufsort64 divsufsort_static divsufsort64_static EXPORT divsufsort)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/" TYPE INCLUDE)
install(EXPORT divsufsort NAMESPACE divsufsort:: FILE divsufsortConfig.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(divsufsortConfigVersion.cmake
    VERSION ${interface_version} COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/divsufsortConfigVersion.cmake" DESTINATION "${package_dir}")
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/divsufsort-rs")
if(DIVSUFSORT_BUILD_TOOL)
    install(PROGRAMS "${tool}" TYPE BIN)
endif()

file(RELATIVE_PATH up_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
string(REGEX REPLACE "/$" "" up_to_prefix "${up_to_prefix}")
cmake_path(APPEND pc_libdir "\${prefix}" "${CMAKE_INSTALL_LIBDIR}")
cmake_path(APPEND pc_includedir "\${prefix}" "${CMAKE_INSTALL_INCLUDEDIR}")
list(JOIN system_libraries " -l" pc_libraries)
foreach(name divsufsort divsufsort64)
    configure_file(cmake/libdivsufsort.pc.in lib${name}.pc @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/lib${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endforeach()

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR TGZ DEB)
    set(CPACK_PACKAGE_NAME divsufsort-rs)
    set(CPACK_PACKAGE_CONTACT "The divsufsort-rs contributors")
    set(CPACK_PROJECT_CONFIG_FILE "${PROJECT_SOURCE_DIR}/cmake/PackageOptions.cmake")
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6, libgcc-s1")
    set(CPACK_DEBIAN_PACKAGE_SECTION libs)
    file(WRITE "${PROJECT_BINARY_DIR}/triggers" "activate-noawait ldconfig\n")
    set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_BINARY_DIR}/triggers")
    include(CPack)
endif()
