import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { largestDifference, readLayers, ROOT, scratchFolder } from "../support/program.js";

const scratch = scratchFolder();
const NATIVE = [join(ROOT, "build/native/tests/plan_sample")];
const WASM = [
  process.execPath,
  join(ROOT, "tests/support/run_wasm.js"),
  join(ROOT, "build/wasm/tests/plan_sample.js"),
];

function plan([program, ...before], sample, settings) {
  const output = execFileSync(program, [...before, sample, scratch("masks.zip"), ...settings]);
  return {
    errorUm: Number(String(output)),
    layers: readLayers(readFileSync(scratch("masks.zip"))),
  };
}

for (const [sample, ...settings] of [
  ["thread", "pixels=200x160"],
  ["thread", "pixels=200x160", "method=coverage", "rotate_deg=20,10,5"],
  ["lattice", "pixels=200x160", "dp_um=350", "rotate_deg=0,0,17", "gamma=2.2"],
  ["thread", "pixels=200x160", "retention=0.5"],
  ["thread", "pixels=200x160", "dp_um=80..200", "ec_mj_cm2=1..15", "gamma=1..3.2", "retention=0..1"],
  ["channels", "pixels=400x200", "pitch_um=19x24", "blur_um=20"],
  ["ladder", "pixels=200x160", "grey_levels=16", "mirror_x=yes", "orientation=portrait"],
]) {
  test(`native and WebAssembly masks agree within one grey: ${sample} ${settings.join(" ")}`, () => {
    const native = plan(NATIVE, sample, settings);
    const wasm = plan(WASM, sample, settings);
    assert.ok(native.layers.some(({ greys }) => greys.some((grey) => grey > 0 && grey < 255)));
    assert.equal(wasm.layers.length, native.layers.length);
    assert.ok(largestDifference(native.layers, wasm.layers) <= 1);
    assert.ok(Math.abs(native.errorUm - wasm.errorUm) < 0.01);
  });
}
