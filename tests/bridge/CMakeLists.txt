# simavr is looked for only when a test that needs it is built.
set(VATPLAN_SIMAVR_INCLUDE_DIR /usr/include/simavr CACHE PATH "Where sim_avr.h is")
add_library(simulated_uno STATIC EXCLUDE_FROM_ALL rigs/simulated_uno.cpp)
target_include_directories(simulated_uno SYSTEM PRIVATE "${VATPLAN_SIMAVR_INCLUDE_DIR}")
target_link_libraries(simulated_uno PUBLIC vatplan_bridge PRIVATE simavr)
target_compile_definitions(simulated_uno PRIVATE
                           VATPLAN_FIRMWARE="${VATPLAN_BIN_DIR}/vatplan-galvo.elf")
add_dependencies(simulated_uno firmware)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bridge_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(bridge_tests PRIVATE simulated_uno test_support)
target_compile_definitions(bridge_tests PRIVATE VATPLAN_PROGRAM="$<TARGET_FILE:vatplan>")
add_dependencies(bridge_tests vatplan)
vatplan_unify(bridge_tests)

add_executable(pty_printer EXCLUDE_FROM_ALL rigs/pty_printer.cpp)
target_link_libraries(pty_printer PRIVATE simulated_uno)
target_compile_options(pty_printer PRIVATE -O1)

add_library(pty_as_serial MODULE EXCLUDE_FROM_ALL rigs/pty_as_serial.cpp)
target_link_libraries(pty_as_serial PRIVATE ${CMAKE_DL_LIBS})

foreach(target simulated_uno bridge_tests pty_printer pty_as_serial)
  vatplan_enable_warnings(${target})
  add_dependencies(all_tests ${target})
endforeach()
