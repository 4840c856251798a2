# `firmware` builds vatplan-galvo.hex, and the .elf that the tests run under simavr.
# Only this target needs the AVR tools, so they are looked for when it is built.
set(image "${VATPLAN_BIN_DIR}/vatplan-galvo")
add_custom_command(
  OUTPUT "${image}.elf" "${image}.hex"
  COMMAND avr-g++ -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu++14 -O2 -Wall -Wextra
          -Wshadow -Werror -I "${PROJECT_SOURCE_DIR}" uno.cpp -o "${image}.elf"
  COMMAND avr-objcopy -O ihex -R .eeprom "${image}.elf" "${image}.hex"
  DEPENDS uno.cpp controller.h protocol.h
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  VERBATIM)
add_custom_target(firmware DEPENDS "${image}.hex")
file(MAKE_DIRECTORY "${VATPLAN_BIN_DIR}")
