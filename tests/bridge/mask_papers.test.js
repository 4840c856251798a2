import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { before, test } from "node:test";
import { PNG } from "pngjs";
import { assertFails, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();
const SQUARE = scratch("square.png");
const LADDER = scratch("ladder.stl");
const BLEND = ["blend", SQUARE, "-o", scratch("mask.png"), "--subpixels", 3];
const CONTINUOUS = ["--printer", "generic-continuous", "--pixels", "160x90", "--blur-um", 0.1];
const PLAN = ["plan", LADDER, "-o", scratch("a.vatplan"), "--method", "cure-through"];

function writePicture(path, size, grey) {
  const picture = new PNG({ width: size, height: size });
  for (let i = 0; i < size * size; ++i) {
    picture.data.fill(grey(i % size, Math.floor(i / size)), 4 * i, 4 * i + 3);
    picture.data[4 * i + 3] = 255;
  }
  writeFileSync(path, PNG.sync.write(picture));
}

before(() => {
  writePicture(SQUARE, 60, (x, y) =>
    Math.max(Math.abs(x - 29.5), Math.abs(y - 29.5)) < 15 ? 255 : 0,
  );
  vatplan("sample", "ladder", "-o", LADDER);
});

test("blend writes a mask of the pixels' size, and says how good it is", () => {
  const result = vatplanJson(...BLEND, "--method", "lp2", "--depth", 16);
  assert.ok(result.gap > 0.25 && result.gap < result.gap_bound, JSON.stringify(result));
  assert.equal(result.wrong_subpixels, 0);
  const mask = PNG.sync.read(readFileSync(scratch("mask.png")));
  assert.deepEqual([mask.width, mask.depth, mask.data[0], mask.data[4 * 210]], [20, 16, 0, 255]);
  assert.match(vatplan(...BLEND, "--method", "heuristic").stdout, /Wrong subpixels +12 /);
});

test("blend marks what it gives up, and takes a picture of the spot", () => {
  const result = vatplanJson(...BLEND, "--gap", 0.45, "--map", scratch("map.png"));
  const { data } = PNG.sync.read(readFileSync(scratch("map.png")));
  const counts = new Map();
  for (let i = 0; i < data.length; i += 4) counts.set(data[i], (counts.get(data[i]) ?? 0) + 1);
  const [empty, solid] = [...counts.values()].sort((a, b) => b - a);
  assert.ok(result.given_up_subpixels > 0);
  assert.equal(60 * 60 - empty - solid, result.given_up_subpixels);

  writePicture(
    scratch("spot.png"),
    37,
    (x, y) => 255 * Math.exp(-((x - 18) ** 2 + (y - 18) ** 2) / 72),
  );
  const measured = vatplanJson(...BLEND, "--kernel", scratch("spot.png"), "--kernel-samples", 6);
  assert.ok(Math.abs(measured.gap - 0.28) < 0.03, String(measured.gap));
});

test("blend refuses what it cannot do, and writes nothing", () => {
  writePicture(scratch("black.png"), 6, () => 0);
  const out = ["-o", scratch("none.png")];
  assertFails(["blend", scratch("black.png"), ...out], 1, /black\.png: the target is black/);
  assertFails(["blend", LADDER, ...out], 1, /ladder\.stl: .*PNG/);
  assertFails(["blend", SQUARE, ...out, "--method", "mip"], 1, /square\.png: .*patches of up to/);
  assertFails(["blend", SQUARE, ...out, "--subpixels", 9], 2, /--subpixels/);
  assert.ok(!existsSync(scratch("none.png")));
});

test("the paper's terms give the paper's resin, and a plan keeps its regions", () => {
  const paper = ["--absorbance-um", 2000, "--gel-dose", 115.2, "--critical-multiple", 5];
  const flags = [...CONTINUOUS, "--speed-mm-h", 1000, "--bottom-layers", 0];
  const fastest = (...resin) => vatplanJson(...PLAN, ...flags, ...resin).figures.fastest_speed_mm_h;
  assert.ok(Math.abs(fastest(...paper) - fastest("--resin", "pritchard-clear")) < 1);
  const report = vatplanJson(...PLAN, ...flags, ...paper, "--region", "0,0,0,1,2,3=2");
  assert.equal(report.predicted.mean_surface_error_um, 0);
  assert.deepEqual([report.layers, report.figures.extra_layers], [104, 4]);
  assert.ok(Math.abs(report.figures.region_1_dose - 2) < 0.2);
  assert.deepEqual(vatplanJson("plan", scratch("a.vatplan"), "-o", scratch("b.vatplan")), report);
  assertFails([...PLAN, "--region", "1,2=3"], 2, /--region: a box is six numbers/);
});
