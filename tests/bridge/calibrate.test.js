import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { Bridge } from "../support/bridge.js";
import { assertFails, PROGRAM, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();

function machineFile(name, members) {
  const stage = { port: "virtual-stage" };
  const devices = {
    stage,
    display: { monitor: "virtual-monitor" },
    sensor: { port: "virtual-galvo" },
  };
  writeFileSync(
    scratch(name),
    JSON.stringify({ format: "vatplan-machine", version: 2, ...devices, ...members }),
  );
  return scratch(name);
}

test("a test print's form, filled in, gives a resin profile", () => {
  const form = vatplan("calibrate", "working-curve", "--print", scratch("pads.sl1")).stdout;
  assert.equal(vatplanJson("inspect", scratch("pads.sl1")).layers, 28);
  const filled = form.replace(
    /,([\d.]+),\n/g,
    (_, seconds) => `,${seconds},${120 * Math.log((4 * seconds) / 3)}\n`,
  );
  writeFileSync(scratch("pads.csv"), filled);
  const fit = vatplanJson(
    "calibrate",
    "working-curve",
    scratch("pads.csv"),
    "-o",
    scratch("resin.json"),
  );
  assert.ok(Math.abs(fit.dp_um - 120) < 1e-6 && fit.intervals.dp_um[1] >= fit.dp_um);
  assert.equal(JSON.parse(readFileSync(scratch("resin.json"))).ec_mj_cm2, 3);

  writeFileSync(scratch("blank.csv"), form);
  assertFails(
    ["calibrate", "working-curve", scratch("blank.csv"), "-o", scratch("none.json")],
    1,
    /blank\.csv: line 2, column 3/,
  );
  assertFails(
    ["calibrate", "coupon", scratch("pads.csv"), "-o", scratch("none.json")],
    2,
    /--resin-output/,
  );
  assert.ok(!existsSync(scratch("none.json")));
  assert.match(
    vatplan("calibrate", "coupon", "--print", scratch("coupon.vatplan")).stdout,
    /^feature,.*\nA,roof,0\.1,\n/,
  );
});

test("without a stage, measuring asks the user to move the sensor", () => {
  const flags = [
    "calibrate",
    "energy",
    "--measure",
    "--virtual",
    "--grid",
    "2,2",
    "--machine",
    machineFile("hand.json"),
  ];
  const run = (input) =>
    spawnSync(PROGRAM, [...flags, "--keep", scratch()], { input, encoding: "utf8" });
  assert.match(
    run("\n").stderr,
    /Put the sensor 3\.0 mm along .* UV light follows.*\n.*input ended/,
  );
});

test("the camera's command is never taken over HTTP", async (context) => {
  const bridge = await Bridge.start([
    "--virtual",
    "--machine",
    machineFile("camera.json", { camera_command: ["snap", "-"] }),
  ]);
  context.after(() => bridge.stop());
  const machine = await bridge.must("GET", "/machine");
  const refusal = await bridge.ask("PUT", "/machine", { ...machine, camera_command: ["other"] });
  assert.equal(refusal.status, 400);
  assert.match(refusal.json.error, /never taken over HTTP/);
  await bridge.must("PUT", "/machine", { ...machine, camera_command: undefined });
  assert.deepEqual((await bridge.must("GET", "/machine")).camera_command, ["snap", "-"]);
  assert.equal((await bridge.ask("POST", "/camera", { command: "other" })).status, 400);
  assert.match(
    (await bridge.ask("POST", "/sensor/move", { x_mm: 1, y_mm: 1 })).json.error,
    /no Marlin or Klipper stage/,
  );
});
