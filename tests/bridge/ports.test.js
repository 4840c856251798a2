// The real drivers: libserialport on pseudo-terminals, the masks' window under Xvfb, and the
// firmware under simavr.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { before, test } from "node:test";
import {
  Bridge,
  planSmallJob,
  PTY_ENV,
  readScreen,
  startDesktop,
  startPtyPrinter,
  until,
} from "../support/bridge.js";
import { PROGRAM, readLayers, scratchFolder, vatplan } from "../support/program.js";

const scratch = scratchFolder();
const LADDER = scratch("ladder.stl");
// An odd width, so that rows have no padding to hide behind.
const [WIDTH, HEIGHT] = [203, 120];
const PANEL = [
  "--pixels",
  `${WIDTH}x${HEIGHT}`,
  "--pitch-um",
  20,
  "--blur-um",
  20,
  "--irradiance",
  50,
];

before(() => {
  vatplan("sample", "ladder", "-o", LADDER);
  for (const name of ["masks.vatplan", "masks.zip"]) planSmallJob(LADDER, scratch(name), ...PANEL);
  planSmallJob(LADDER, scratch("long.vatplan"), ...PANEL, "--exposure-s", 600);
});

/** Devices and a bridge for a machine whose ports are named relative to a new folder. */
async function setUp(context, machine, preload = PTY_ENV) {
  const at = scratchFolder();
  const desktop = machine.display && (await startDesktop(at(), WIDTH, HEIGHT));
  for (const part of Object.values(machine)) part.port &&= at(part.port);
  machine.stage = { travel_mm: 40, max_speed_mm_min: 6000, park_mm: 1, ...machine.stage };
  const devices = await startPtyPrinter(at("machine.json"), machine, desktop && at("Xvfb_screen0"));
  const bridge = await Bridge.start(["--machine", at("machine.json")], {
    ...preload,
    ...desktop?.env,
  });
  context.after(async () => {
    await bridge.stop("SIGKILL");
    devices.stop();
    desktop?.stop();
  });
  return { at, desktop, devices, bridge };
}

const withEngine = (protocol = "marlin") => ({
  stage: { protocol, port: "stage", baud: 250000 },
  display: { monitor: "screen", delay_ms: 10 },
  projector: { make: "pro4710", port: "engine" },
  light: { switched_by: "projector" },
});

const lights = (devices) => devices.having("light").map(({ light }) => light);

for (const protocol of ["marlin", "grbl", "klipper"]) {
  test(`prints through ${protocol}, and the window holds each mask bit for bit`, async (context) => {
    const machine = withEngine(protocol);
    // Klipper's port needs no help to open.
    if (protocol === "klipper")
      Object.assign(machine, { projector: {}, light: { switched_by: "gcode" } });
    const { at, devices, bridge } = await setUp(
      context,
      machine,
      protocol === "klipper" ? {} : PTY_ENV,
    );
    await bridge.print(scratch("masks.vatplan"));
    const status = await bridge.idle();
    assert.equal(status.job.state, "finished", status.error);

    const layers = readLayers(readFileSync(scratch("masks.zip")));
    const switchings = devices.having("light");
    assert.deepEqual(
      lights(devices),
      layers.flatMap(() => [true, false]),
    );
    assert.ok(new Set(layers[1].greys).size > 20);
    layers.forEach(({ greys }, layer) => {
      assert.ok(
        Buffer.from(greys).equals(readScreen(at(`Xvfb_screen0.${layer}`))),
        `layer ${layer}`,
      );
      for (const { height_mm, moving } of switchings.slice(2 * layer, 2 * layer + 2)) {
        assert.deepEqual([height_mm.toFixed(4), moving], [(0.1 * (layer + 1)).toFixed(4), false]);
      }
    });
    assert.ok(readScreen(at("Xvfb_screen0")).every((grey) => grey === 0));
    if (protocol === "klipper") return;
    const bauds = Object.fromEntries(devices.having("baud").map(({ port, baud }) => [port, baud]));
    assert.deepEqual(bauds, { [at("stage")]: 250000, [at("engine")]: 115200 });
  });
}

test("lists the monitor, reaches its corners, and refuses another resolution", async (context) => {
  const { at, desktop, devices, bridge } = await setUp(context, withEngine());
  const listed = spawnSync(PROGRAM, ["ports", "--json"], { env: desktop.env });
  assert.deepEqual(JSON.parse(listed.stdout).monitors, [
    { name: "screen", width_px: WIDTH, height_px: HEIGHT },
  ]);

  planSmallJob(LADDER, scratch("wide.vatplan"), ...PANEL, "--pixels", "204x120");
  await assert.rejects(
    bridge.print(scratch("wide.vatplan")),
    /204 x 120 pixels, and the display has 203 x 120/,
  );
  assert.deepEqual([(await bridge.status()).height_mm, lights(devices)], [null, []]);

  await bridge.must("POST", "/pattern", { name: "checker", size_px: 1, level: 77, seconds: 0.1 });
  const checker = (_, i) => (((i % WIDTH) + Math.floor(i / WIDTH)) % 2 === 0 ? 77 : 0);
  assert.ok(
    Buffer.from(Array.from({ length: WIDTH * HEIGHT }, checker)).equals(
      readScreen(at("Xvfb_screen0.0")),
    ),
  );

  const machine = await bridge.must("GET", "/machine");
  const connect = async (change) => {
    await bridge.must("PUT", "/machine", { ...machine, ...change });
    return (await bridge.ask("POST", "/connect")).json.error;
  };
  assert.match(
    await connect({ display: { monitor: "screen", width_px: 1920 } }),
    /runs at 203 x 120/,
  );
  assert.match(await connect({ display: { monitor: "HDMI-9" } }), /HDMI-9.*no such monitor/);
  assert.match(
    await connect({ stage: { port: at("machine.json") } }),
    /Z stage .*not a serial port/,
  );
  assert.match(await connect({ stage: { port: at("engine") } }), /Z stage .*in use/);
});

const TROUBLES = {
  "the stage is unplugged": [
    ({ at, devices }) => devices.unplug(at("stage")),
    /Z stage .*port has gone/,
  ],
  "the bridge gets SIGTERM": [({ bridge }) => bridge.stop("SIGTERM"), /told to stop/],
  "the desktop dies": [({ desktop }) => desktop.stop(), /desktop has gone/],
};
for (const [trouble, [cause, named]] of Object.entries(TROUBLES)) {
  test(`the LED goes off when ${trouble}`, async (context) => {
    const rig = await setUp(context, withEngine());
    await rig.bridge.print(scratch("long.vatplan"));
    await until(() => lights(rig.devices).length > 0);
    await cause(rig);
    await until(() => lights(rig.devices).length > 1);
    assert.deepEqual(lights(rig.devices), [true, false]);
    const journal = `${rig.bridge.stateHome}/vatplan/job.log`;
    assert.match(await until(() => readFileSync(journal, "utf8").match(/"cause":.*/)?.[0]), named);
  });
}

test("the firmware reads the sensor, prints, and goes dark when the bridge is killed", async (context) => {
  const { devices, bridge } = await setUp(context, {
    stage: { port: "stage" },
    galvo: { protocol: "vatplan", port: "uno" },
    sensor: { port: "uno" },
  });
  const { mean_us } = await bridge.must("POST", "/sensor", { readings: 3 });
  assert.ok(Math.abs(mean_us - 1000) <= 2, `${mean_us}`);
  assert.ok(devices.having("baud").some(({ baud }) => baud === 500000));

  planSmallJob(LADDER, scratch("laser.vatplan"), "--process", "laser");
  await bridge.print(scratch("laser.vatplan"));
  const status = await bridge.idle();
  assert.equal(status.job.state, "finished", status.error);

  // One slow outline keeps the laser on for seconds.
  const slow = ["--pattern", "outline", "--scan-speed", 0.2, "--exposure-mj-cm2", 5000];
  planSmallJob(LADDER, scratch("slow.vatplan"), "--process", "laser", ...slow);
  await bridge.print(scratch("slow.vatplan"));
  await until(() => devices.having("laser").at(-1).laser);
  await bridge.stop("SIGKILL");
  // In the chip's own time, from the last byte that it heard.
  const { silent_s } = await until(() =>
    devices
      .having("laser")
      .slice(-1)
      .find(({ laser }) => !laser),
  );
  assert.ok(silent_s < 0.25, `${silent_s}`);
});
