# The loader looks in /usr/local first, so the .deb overrides Debian's library without touching it.
if(CPACK_GENERATOR STREQUAL "DEB")
    set(CPACK_PACKAGING_INSTALL_PREFIX /usr/local)
endif()

if(CPACK_TOPLEVEL_TAG MATCHES "Source$")
    set(CPACK_PRE_BUILD_SCRIPTS "${CPACK_DIVSUFSORT_SOURCE_DIR}/cmake/Vendor.cmake")
endif()
