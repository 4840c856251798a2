find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(glfw REQUIRED IMPORTED_TARGET glfw3)
pkg_check_modules(serialport REQUIRED IMPORTED_TARGET libserialport)

add_subdirectory(firmware)

# All but the command line and the server, which the tests reach from outside.
file(GLOB sources CONFIGURE_DEPENDS devices/*.cpp jobs/*.cpp system/*.cpp virtual/*.cpp)
add_library(vatplan_bridge STATIC ${sources})
target_link_libraries(vatplan_bridge PUBLIC vatplan_core PRIVATE PkgConfig::glfw PkgConfig::serialport)
vatplan_enable_warnings(vatplan_bridge)
vatplan_unify(vatplan_bridge WHOLE)
# Little here computes, and it compiles in half the time like this.
target_compile_options(vatplan_bridge PRIVATE $<$<CONFIG:Release>:-O1 -ftree-vectorize>)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp http/*.cpp)
add_executable(vatplan ${sources})
target_link_libraries(vatplan PRIVATE vatplan_bridge CLI11::CLI11 PkgConfig::httplib)
target_compile_options(vatplan PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(vatplan PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${VATPLAN_BIN_DIR}")
vatplan_enable_warnings(vatplan)
vatplan_unify(vatplan)

# Without a site the program still builds, and `vatplan serve` says what is missing.
file(GLOB site CONFIGURE_DEPENDS "${VATPLAN_SITE_DIR}/*")
vatplan_embed(vatplan SiteFiles ${site})
vatplan_embed(vatplan ConsentFiles "${CMAKE_CURRENT_SOURCE_DIR}/http/consent.html"
              "${CMAKE_CURRENT_SOURCE_DIR}/http/consent.js")
