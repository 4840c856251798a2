// Real files from a corpus that is not in the repository: the folder in VATPLAN_CORPUS, or
// ../shared/corpus. Its MANIFEST.tsv gives the expected figures.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, scratchFolder, vatplanJson } from "../support/program.js";

const CORPUS = process.env.VATPLAN_CORPUS ?? join(ROOT, "../shared/corpus");
const options = { skip: !existsSync(join(CORPUS, "MANIFEST.tsv")) && "there is no corpus" };
const scratch = scratchFolder();

function manifest(pattern) {
  const [header, ...rows] = readFileSync(join(CORPUS, "MANIFEST.tsv"), "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  const entries = rows.map((row) => Object.fromEntries(header.map((key, i) => [key, row[i]])));
  const matching = entries.filter(({ file }) => pattern.test(file));
  assert.ok(matching.length > 0);
  return matching;
}

test("every corpus STL has its listed triangles and size", options, () => {
  for (const entry of manifest(/\.stl$/)) {
    const mesh = vatplanJson("inspect", join(CORPUS, entry.file));
    assert.equal(mesh.triangles, Number(entry.tris), entry.file);
    const [low, high] = [entry.bbox_min, entry.bbox_max].map((text) => text.split(",").map(Number));
    mesh.size_mm.forEach((size, axis) => {
      assert.ok(Math.abs(size / (high[axis] - low[axis]) - 1) < 1e-4, entry.file);
    });
  }
});

test("every corpus SL1 job opens with its listed layers", options, () => {
  for (const entry of manifest(/\.sl1s?$/)) {
    const job = vatplanJson("inspect", join(CORPUS, entry.file));
    assert.match(entry.form, new RegExp(`pngs=${job.layers} .* ${job.pixels.join("x")} `));
  }
});

test("correction cuts the predicted error of the corpus parts tenfold", options, () => {
  for (const [part, scale] of [
    ["lattice", 1],
    ["screw", 1],
    ["benchy", 0.15],
    ["specimen", 1],
  ]) {
    const errorUm = (method) =>
      vatplanJson(
        "plan",
        join(CORPUS, `parts/${part}.stl`),
        "-o",
        scratch("a.vatplan"),
        "--scale",
        scale,
        "--method",
        method,
        "--bottom-layers",
        0,
      ).predicted.mean_surface_error_um;
    assert.ok(10 * errorUm("dose") < errorUm("coverage"), part);
  }
});

test("the real working curves give the published fits, and the real grids flatten", options, () => {
  const table = (name) => join(CORPUS, `measurements/${name}.csv`);
  for (const [resin, dp, ec, checked] of [
    ["anycubic_standard_clear", 81.71, 1.465, true],
    ["elegoo_abs_like", 135.57, 6.831, true],
    ["phrozen_speed_gray", 122.79, 1.294, false],
    ["siraya_sculpt_clear", 119.69, 2.162, false],
  ]) {
    const files = ["", ...(checked ? ["_validation"] : [])].map((end) =>
      table(`working_curve_${resin}${end}`),
    );
    const fit = vatplanJson("calibrate", "working-curve", ...files, "--irradiance", 1.93824);
    assert.ok(
      Math.abs(fit.dp_um / dp - 1) < 0.001 && Math.abs(fit.ec_mj_cm2 / ec - 1) < 0.001,
      resin,
    );
    assert.ok(!checked || fit.validation_error_um < 5);
  }
  for (const grid of ["10x6", "5x3"]) {
    const fit = vatplanJson(
      "calibrate",
      "energy",
      table(`uniformity_sl1_${grid}`),
      "--printer",
      "prusa-sl1",
    );
    assert.ok(fit.spread_percent > 20 && fit.flattened_spread_percent < 1, grid);
  }
});
