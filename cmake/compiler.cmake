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
