find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(vatplan ${sources})
target_link_libraries(vatplan PRIVATE vatplan_core CLI11::CLI11 PkgConfig::httplib)
set_target_properties(vatplan PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${VATPLAN_BIN_DIR}")
vatplan_enable_warnings(vatplan)
vatplan_unify(vatplan)

# Without a site the program still builds, and `vatplan serve` says what is missing.
file(GLOB site CONFIGURE_DEPENDS "${VATPLAN_SITE_DIR}/*")
vatplan_embed(vatplan SiteFiles ${site})
