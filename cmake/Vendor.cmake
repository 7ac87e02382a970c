# Puts every crate that the build needs into the source package, which then builds with no network.
execute_process(COMMAND "${CPACK_DIVSUFSORT_CARGO}" vendor --locked --respect-source-config vendor
    WORKING_DIRECTORY "${CPACK_TEMPORARY_DIRECTORY}" OUTPUT_VARIABLE configuration COMMAND_ERROR_IS_FATAL ANY)
file(WRITE "${CPACK_TEMPORARY_DIRECTORY}/.cargo/config.toml" "${configuration}")
