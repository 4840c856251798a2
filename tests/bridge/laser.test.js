import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { before, test } from "node:test";
import { assertFails, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();
const PART = scratch("ladder.stl");
const LASER = ["--printer", "generic-laser", "--scale", 0.3, "--bottom-layers", 0];
const near = (value, wanted, share) =>
  assert.ok(Math.abs(value / wanted - 1) < share, `${value} is not ${wanted}`);

function exported(name, ...flags) {
  const report = vatplanJson("plan", PART, "-o", scratch(name), ...LASER, ...flags);
  return { report, bytes: readFileSync(scratch(name)) };
}

before(() => vatplan("sample", "ladder", "-o", PART));

test("scatter gives the reference figures, a table, and a resin that plans", () => {
  const files = ["-o", scratch("slurry.json"), "--table", scratch("light.csv")];
  const light = vatplanJson("scatter", "--radius-um", 2.5, "--dp-um", 119, ...files);
  near(light.q_sca, 2.31714, 1e-5);
  near(light.escaped, 0.233, 0.02);
  assert.match(
    readFileSync(scratch("light.csv"), "utf8"),
    /^radius_um,depth_um,intensity\n[\d.]+,/,
  );
  const error = (pattern) =>
    exported("a.vatplan", "--resin", scratch("slurry.json"), "--pattern", pattern).report.predicted
      .mean_surface_error_um;
  assert.ok(error("features") < error("aces"));
  assertFails(
    ["scatter", "--resin", scratch("slurry.json"), "-o", scratch("b.json")],
    1,
    /scatters already/,
  );
  assertFails(["scatter", "--solids", "nan"], 1, /--solids.*0 to 0\.74/);
});

test("scan-time gives the paper's chess times", () => {
  const { hatches } = vatplanJson("scan-time");
  assert.deepEqual(
    hatches.map((row) => row.chess_s),
    [262.5, 75, 18.75],
  );
});

test("the G-code has the plan's time and energy, and ends dark", () => {
  const { report, bytes } = exported("a.gcode");
  let [x, y, seconds, energy] = [0, 0, 0, 0];
  for (const line of String(bytes).split("\n")) {
    if (line.startsWith("G0 ")) [x, y] = [0, 0];
    const words = line.match(/^G1 X(\S+) Y(\S+) F(\S+) S(\S+)$/)?.map(Number);
    if (!words) continue;
    const taken = (60 * Math.hypot(words[1] - x, words[2] - y)) / words[3];
    [x, y, seconds, energy] = [
      words[1],
      words[2],
      seconds + taken,
      energy + (20 * taken * words[4]) / 1000,
    ];
  }
  near(seconds, report.figures.scan_time_s, 0.01);
  near(energy, report.figures.energy_mj, 0.002);
  assert.match(String(bytes), /M5\nM2\n$/);
});

test("both forms of the Common Layer Interface, and the SVG, hold the same lines", () => {
  const text = String(exported("a.cli", "--pattern", "aces").bytes);
  const numbers = [...text.split("GEOMETRYSTART")[1].matchAll(/\/(.*)/g)].flatMap(([, list]) =>
    list.split(",").map(Number),
  );
  assert.match(
    text,
    /\$\$DIMENSION\/-0\.7294,-0\.2794,0\.0,0\.7294,0\.2794,1\.5000\n\$\$LAYERS\/30\n/,
  );

  const { bytes } = exported("b.cli", "--pattern", "aces", "--format", "cli-binary");
  const read = [];
  let points = 0;
  for (let at = bytes.indexOf("$$HEADEREND") + 11; at < bytes.length;) {
    const command = bytes.readUInt16LE(at);
    const counts = { 127: 0, 130: 3, 132: 2 }[command];
    at += 2;
    for (let i = 0; i < counts; ++i, at += 4) read.push(bytes.readInt32LE(at));
    const lengths = command === 127 ? 1 : read.at(-1) * (command === 130 ? 2 : 4);
    for (let i = 0; i < lengths; ++i, at += 4) read.push(bytes.readFloatLE(at));
    points += Math.floor(lengths / 2);
  }
  assert.equal(read.length, numbers.length);
  assert.ok(read.every((value, i) => Math.abs(value - numbers[i]) < 1e-4));

  const svg = String(exported("a.svg", "--pattern", "aces").bytes);
  assert.equal(svg.match(/<g id="layer-/g).length, 30);
  assert.equal(svg.match(/[ML]-?\d/g).length, points);
  assertFails(["plan", PART, "-o", scratch("c.gcode")], 1, /cannot hold a layered job/);
});
