foreach(parser stl obj 3mf svg cli sl1 goo ctb nanodlp zip vatplan profile table)
  add_custom_command(OUTPUT "fuzz_${parser}" DEPENDS fuzz_parsers
                     COMMAND "${CMAKE_COMMAND}" -E create_symlink fuzz_parsers "fuzz_${parser}")
  list(APPEND links "fuzz_${parser}")
endforeach()
add_executable(fuzz_parsers parsers.cpp)
target_link_libraries(fuzz_parsers PRIVATE vatplan_core)
target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)
add_custom_target(fuzz DEPENDS ${links})
