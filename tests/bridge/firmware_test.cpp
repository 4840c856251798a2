// The real firmware binary under simavr, driven by the bridge's own drivers.

#include "bridge/devices/laser.h"
#include "tests/bridge/bench.h"
#include "tests/bridge/rigs/simulated_uno.h"

namespace vatplan {
namespace {

using galvo::Command;

class Firmware : public testing::Test, public Clock {
 public:
  double NowS() const override { return now_s_; }

 protected:
  Link Connect() { return {"uno", std::make_unique<UnoPort>(*this), *this}; }

  // Arms the laser and starts two seconds at full power.
  void Shine() {
    link.Exchange(Command::kArm);
    ASSERT_TRUE(
        link.Exchange(Command::kMoves, std::array{galvo::Move{1000, 1000, 40'000, 255}}).accepted);
    Wait(0.01);
    ASSERT_TRUE(uno.gate());
  }

 private:
  struct UnoPort : Port {
    explicit UnoPort(Firmware& owner) : test(owner) {}
    void Write(std::string_view bytes) override { test.uno.Receive(bytes); }
    std::string Read(double timeout_s) override {
      test.SleepUntil(test.now_s_ + std::min(timeout_s, 0.0005));
      return test.uno.TakeOutput();
    }
    Firmware& test;
  };

  void SleepUntil(double time_s) override { uno.AdvanceTo(now_s_ = time_s); }

  // The chip starts late in the driver's wait for a boot loader, which it has not got.
  double now_s_ = -1.99;

 protected:
  SimulatedUno uno;
  FirmwareLink link{Connect()};
};

TEST(FirmwareFrames, UseTheCcittCrcAndRejectEveryFlippedBit) {
  uint16_t crc = galvo::kCrcStart;
  for (const char byte : std::string("123456789")) crc = galvo::UpdateCrc(crc, byte);
  EXPECT_EQ(crc, 0x29B1);
  const std::string content = "\x01\xC0\xDB\xDC\xDD";
  std::vector<uint8_t> frame;
  galvo::WriteFrame(content.data(), content.size(), [&](uint8_t byte) { frame.push_back(byte); });
  for (size_t bit = 0; bit <= 8 * frame.size(); ++bit) {
    galvo::FrameReader reader;
    std::string read;
    for (size_t i = 0; i < frame.size(); ++i) {
      const uint8_t size = reader.Take(frame[i] ^ (bit / 8 == i ? 1 << bit % 8 : 0));
      read.append(reinterpret_cast<const char*>(reader.content()), size);
    }
    EXPECT_EQ(read, bit == 8 * frame.size() ? content : "") << bit;
  }
}

TEST_F(Firmware, DrawsALineWithTheRightDacWordsPowerAndTiming) {
  Machine::Galvo galvo;
  Laser laser(MakeFirmwareScanner(link), galvo, *this);
  uno.samples().clear();
  // Half the field's width in 100 ms, at a fifth of the power.
  laser.Draw({{-20, 10, 0.02f, 0}, {20, -30, 0.1f, 0.2f}}, 20, 0, [] {});
  std::vector<SimulatedUno::Sample> lit = uno.samples();
  std::erase_if(lit, [](const SimulatedUno::Sample& sample) { return !sample.gate; });
  ASSERT_EQ(lit.size(), 2000U);
  for (size_t i = 0; i < lit.size(); ++i) {
    const double along = (static_cast<double>(i) + 0.5) / 2000;
    EXPECT_EQ(lit[i].words[0] >> 12, 0x3);
    EXPECT_EQ(lit[i].words[1] >> 12, 0xB);
    EXPECT_NEAR(lit[i].words[0] & 0xFFF, 4095 * (0.25 + 0.5 * along), 0.6);
    EXPECT_NEAR(lit[i].words[1] & 0xFFF, 4095 * (0.625 - 0.5 * along), 0.6);
    EXPECT_EQ(lit[i].power, 51);
    ASSERT_NEAR(lit[i].time_s - lit[0].time_s, static_cast<double>(i) * 50e-6, 20e-6);
  }
  EXPECT_FALSE(uno.gate());
  EXPECT_EQ(laser.scanner().underruns(), 0);
}

TEST_F(Firmware, GivesAPlansEnergyAndKeepsUpWithAThousandMovesASecond) {
  Laser laser(MakeFirmwareScanner(link), {}, *this);
  ScanPath path;
  for (int i = 0; i < 400; ++i)
    path.push_back({i % 2 == 0 ? 0.8f : 0, 0.01f * static_cast<float>(i), 0.00098f, 0.3f});
  uno.samples().clear();
  laser.Draw(path, 20, 0, [] {});
  double energy_mj = 0;
  for (const SimulatedUno::Sample& sample : uno.samples())
    energy_mj += sample.gate ? sample.power / 255.0 * 20 * 50e-6 : 0;
  EXPECT_NEAR(energy_mj, 400 * 0.00098 * 6, 0.005 * energy_mj);
  EXPECT_EQ(laser.scanner().underruns(), 0);
}

TEST_F(Firmware, GoesDarkOnUnderrunAndGoesOnWithTheNextMove) {
  link.Exchange(Command::kArm);
  for (int underruns = 1; underruns <= 2; ++underruns) {
    uno.samples().clear();
    link.Exchange(Command::kMoves, std::array{galvo::Move{100, 100, 200, 255}});
    Wait(0.05);
    EXPECT_FALSE(uno.gate());
    EXPECT_NEAR(uno.gate_changed_s() - uno.samples().at(0).time_s, 0.01, 50e-6);
    EXPECT_EQ(int{link.Exchange(Command::kStatus).underruns}, underruns);
  }
}

TEST_F(Firmware, GoesDarkWithinATickOfTheInterlockOpeningAndStaysSo) {
  Shine();
  const double opened_s = NowS();
  uno.SetInterlock(false);
  Wait(0.01);
  EXPECT_FALSE(uno.gate());
  EXPECT_LT(uno.gate_changed_s() - opened_s, 100e-6);
  EXPECT_FALSE(link.Exchange(Command::kArm).armed);
  uno.SetInterlock(true);
  EXPECT_FALSE(link.Exchange(Command::kMoves, std::array{galvo::Move{0, 0, 100, 255}}).accepted);
  EXPECT_TRUE(link.Exchange(Command::kStatus).fault == galvo::Fault::kInterlock);
  EXPECT_FALSE(uno.gate());
}

TEST_F(Firmware, GoesDarkWhenTheHostFallsSilentOrSendsOnlyNoise) {
  Shine();
  const double silent_s = uno.last_byte_s();
  for (int i = 0; i < 30; ++i) {
    uno.Receive("\xC0noise\xC0");
    Wait(0.01);
  }
  EXPECT_FALSE(uno.gate());
  EXPECT_NEAR(uno.gate_changed_s() - silent_s, 0.2, 0.002);
  EXPECT_TRUE(link.Exchange(Command::kStatus).fault == galvo::Fault::kSilentHost);
}

TEST_F(Firmware, ItsWatchdogPutsTheLaserOutIfTheTicksStop) {
  Shine();
  const double stopped_s = NowS();
  uno.StopTimer();
  Wait(0.25);
  EXPECT_FALSE(uno.gate());
  EXPECT_LT(uno.gate_changed_s() - stopped_s, 0.1);
  EXPECT_TRUE(link.Exchange(Command::kStatus).fault == galvo::Fault::kReset);
}

TEST_F(Firmware, TakesARepeatedFrameOnceAndRefusesWhatDoesNotFit) {
  link.Exchange(Command::kArm);
  const std::string content =
      std::string("\x77\x02", 2) + std::string("\x00\x00\x00\x00\xFF\xFF\x00", 7);
  for (int copy = 0; copy < 3; ++copy) {
    galvo::WriteFrame(content.data(), content.size(),
                      [&](uint8_t byte) { uno.Receive(std::string(1, static_cast<char>(byte))); });
    Wait(0.002);
  }
  // The one copy has left the queue, and is running.
  EXPECT_EQ(link.Exchange(Command::kStatus).free_moves, 64);
  const std::vector<galvo::Move> moves(16, {5, 5, 100, 0});
  for (int frame = 0; frame < 5; ++frame)
    EXPECT_EQ(link.Exchange(Command::kMoves, moves).accepted, frame < 4);
  link.Exchange(Command::kArm);
  EXPECT_FALSE(link.Exchange(Command::kMoves, std::array{galvo::Move{65535, 0, 1, 0}}).accepted);
  EXPECT_FALSE(link.Exchange(Command::kMoves, std::array{galvo::Move{0, 0, 0, 9}}).accepted);
}

TEST_F(Firmware, TimesTheCapacitorToAMicrosecondOrTwo) {
  // The timer overflows at 32,768 us.
  for (const double charge_us : {40.0, 693.0, 32'760.0, 32'775.0, 500'000.0}) {
    uno.set_charge_us(charge_us);
    EXPECT_NEAR(link.MeasureUs([] {}).value_or(-1), charge_us, 2);
  }
  uno.set_charge_us(2e6);
  EXPECT_FALSE(link.MeasureUs([] {}));
}

}  // namespace
}  // namespace vatplan
