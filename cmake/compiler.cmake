# Without fused multiply-adds, every instruction set rounds alike and gives the same masks.
add_compile_options(-ffp-contract=off -fno-math-errno)

if(EMSCRIPTEN)
  # -fwasm-exceptions cannot catch on a worker thread in Emscripten 3.1.6.
  add_compile_options(-pthread -msimd128 -fexceptions)
  add_link_options(-pthread -msimd128 -fexceptions -sALLOW_MEMORY_GROWTH=1 -sMAXIMUM_MEMORY=4GB
                   -Wno-pthreads-mem-growth)
  # Debian's Emscripten finds its JavaScript optimiser's modules only through NODE_PATH.
  if(EXISTS /usr/share/nodejs/acorn)
    set(CMAKE_CXX_LINKER_LAUNCHER "${CMAKE_COMMAND}" -E env NODE_PATH=/usr/share/nodejs)
  endif()
endif()

function(vatplan_enable_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow
                         $<$<BOOL:${VATPLAN_WERROR}>:-Werror>)
endfunction()

# Compiles each folder of a target's sources as one file, because most of the time to build and
# lint goes on the headers that they share. Sources that include themselves for Highway stay apart.
# With WHOLE, all the folders share one file.
function(vatplan_unify target)
  if(NOT VATPLAN_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "_kernel\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    if(WHOLE IN_LIST ARGN)
      set(group whole)
    endif()
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()
