cmake_minimum_required(VERSION 3.25)
project(vatplan VERSION 0.1.0 LANGUAGES C CXX)

option(VATPLAN_WERROR "Treat compiler warnings as errors" OFF)
option(VATPLAN_UNITY "Compile each folder as one file" ON)
option(VATPLAN_TESTS "Define the test targets" ON)
option(VATPLAN_FUZZ "Define the fuzzers, which need Clang" OFF)
set(VATPLAN_BIN_DIR "${PROJECT_BINARY_DIR}/bin" CACHE PATH "Where the vatplan program goes")
set(VATPLAN_SITE_DIR "${PROJECT_BINARY_DIR}/site" CACHE PATH
    "The planner's site: written by the WebAssembly build, embedded by the native one")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

add_subdirectory(core)
if(EMSCRIPTEN)
  add_subdirectory(web)
else()
  add_subdirectory(bridge)
  include(cmake/install.cmake)
endif()
if(VATPLAN_TESTS)
  add_subdirectory(tests)
endif()
