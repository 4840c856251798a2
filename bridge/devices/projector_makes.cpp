// docs/hardware.md says where these come from. None has been tried on a real projector.

#include "bridge/devices/projector.h"
#include "core/base/lookup.h"

namespace vatplan {

std::span<const ProjectorMake> ProjectorMakes() {
  using std::string_view_literals::operator""sv;
  static const std::vector<ProjectorMake> kMakes = {
      {.name = "acer",
       .baud = 9600,
       .power_on = "OKOKOKOKOK\r",
       .power_off = "* 0 IR 002\r",
       .power_query = "* 0 Lamp ?\r",
       .says_on = "Lamp 1",
       .says_off = "Lamp 0"},
      {.name = "anhua-df10",
       .baud = 9600,
       .light_on = "CM+LEDE=1\r\n",
       .light_off = "CM+LEDE=0\r\n",
       .brightness = "CM+LEDS="},
      {.name = "benq",
       .baud = 115200,
       .power_on = "\r*pow=on#\r",
       .power_off = "\r*pow=off#\r",
       .power_query = "\r*pow=?#\r",
       .says_on = "*POW=ON#",
       .says_off = "*POW=OFF#",
       .refusals = {"*Block item#", "*Illegal format#", "*Unsupported item#"}},
      {.name = "casio-xj",
       .baud = 19200,
       .power_on = "(PWR1)",
       .power_off = "(PWR0)",
       .power_query = "(PWR?)",
       .says_on = ",1)",
       .says_off = ",0)",
       .light_on = "(BLK0)",
       .light_off = "(BLK1)",
       .refusals = {"?"}},
      {.name = "optoma",
       .baud = 9600,
       .power_on = "~0000 1\r",
       .power_off = "~0000 2\r",
       .power_query = "~00124 1\r",
       .says_on = "OK1",
       .says_off = "OK0",
       .light_on = "~0002 0\r",
       .light_off = "~0002 1\r",
       .acknowledgement = "P",
       .refusals = {"F"},
       .unasked = "INFO"},
      {.name = "pro4710",
       .baud = 115200,
       .light_on = "WT+LEDE=1\r\n",
       .light_off = "WT+LEDE=0\r\n",
       .brightness = "WT+LEDS=",
       .start_dark = "WT+SLED=0\r\n",
       .acknowledgement = "OK"},
      {.name = "viewsonic-pjd",
       .baud = 115200,
       .power_on = "\x06\x14\x00\x04\x00\x34\x11\x00\x00\x5D"sv,
       .power_off = "\x06\x14\x00\x04\x00\x34\x11\x01\x00\x5E"sv,
       .power_query = "\x07\x14\x00\x05\x00\x34\x00\x00\x11\x00\x5E"sv,
       .says_on = "\x05\x14\x00\x03\x00\x00\x00\x01\x18"sv,
       .says_off = "\x05\x14\x00\x03\x00\x00\x00\x00\x17"sv,
       .acknowledgement = "\x03\x14\x00\x00\x00\x14"sv},
      {.name = "vivitek-d535", .baud = 9600, .power_on = "~PN\r", .power_off = "~PF\r"},
  };
  return kMakes;
}

const ProjectorMake& FindProjectorMake(std::string_view name) {
  return FindByName(ProjectorMakes(), name, "projector");
}

}  // namespace vatplan
