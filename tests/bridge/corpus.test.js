// Real files from a corpus that is not in the repository: the folder in VATPLAN_CORPUS, or
// ../shared/corpus. Its MANIFEST.tsv gives the expected figures.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { test } from "node:test";
import { unzipSync } from "fflate";
import {
  assertFails,
  exactFlags,
  readLayers,
  ROOT,
  scratchFolder,
  vatplan,
  vatplanJson,
} from "../support/program.js";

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

test("every corpus mesh has its listed size and volume, or is refused by name", options, () => {
  for (const entry of manifest(/^meshes/)) {
    const path = join(CORPUS, entry.file);
    if (entry.form.includes("requires=b")) {
      assertFails(["inspect", path], 1, /requires the beamlattice extension/);
      continue;
    }
    const mesh = vatplanJson("inspect", path);
    if (entry.form.includes("BambuStudio")) {
      // Five cubes and a cylinder, less the part of another that cuts its cube.
      assert.ok(mesh.volume_mm3 > 5 * 25.6 ** 3 && mesh.volume_mm3 < 5.75 * 25.6 ** 3);
      continue;
    }
    assert.equal(mesh.triangles, Number(entry.tris), entry.file);
    const [low, high] = [entry.bbox_min, entry.bbox_max].map((text) => text.split(",").map(Number));
    mesh.size_mm.forEach((size, axis) => {
      assert.ok(Math.abs(size / (high[axis] - low[axis]) - 1) < 1e-4, entry.file);
    });
    if (entry.open_edges === "0" && entry.miswound_edges === "0") {
      assert.ok(Math.abs(mesh.volume_mm3 / entry.signed_volume - 1) < 1e-4, entry.file);
    }
  }
});

test("every corpus job opens with its layers, and comes back whole", options, () => {
  for (const entry of manifest(/^sliced/)) {
    const path = join(CORPUS, entry.file);
    if (entry.file.includes("encrypted")) {
      assertFails(["inspect", path], 1, /encrypted/);
      continue;
    }
    if (/\.(pwm.|cxdlp)$/.test(entry.file)) {
      assertFails(["inspect", path], 1, new RegExp(basename(path)));
      continue;
    }
    const job = vatplanJson("inspect", path);
    assert.equal(
      job.layers,
      Number(entry.form.match(/(?:pngs=|layers=|LAYERS\/)(\d+)/)[1]),
      entry.file,
    );
    if (job.kind === "contours") continue;
    // A .vatplan holds every pixel, exposure and motion in a form that can be compared.
    const copy = scratch(`copy${extname(path)}`);
    assert.equal(vatplan("convert", path, "-o", copy).status, 0);
    const [before, after] = [path, copy].map((source) => {
      assert.equal(vatplan("convert", source, "-o", scratch("whole.vatplan")).status, 0);
      const entries = unzipSync(readFileSync(scratch("whole.vatplan")));
      const { origin } = JSON.parse(Buffer.from(entries["manifest.json"]));
      const masks = Object.keys(entries).filter((name) => name.startsWith("layers/"));
      return { origin, masks: Buffer.concat(masks.map((name) => entries[name])) };
    });
    assert.ok(before.masks.equals(after.masks), entry.file);
    for (const key of ["process", "exposures_s", "motion", "by_layer"]) {
      assert.deepEqual(after.origin[key], before.origin[key], `${entry.file}: ${key}`);
    }
    assert.deepEqual(vatplanJson("inspect", copy), job, entry.file);
  }
});

test("our slices of a project overlap PrusaSlicer's own", options, () => {
  const theirs = join(CORPUS, "sliced/uvtools_demo.sl1s");
  const flags = ["--printer", theirs, "--layer-um", 100, "--method", "coverage"];
  vatplanJson("plan", join(CORPUS, "meshes/uvtools_demo.3mf"), "-o", scratch("ours.zip"), ...flags);
  const [a, b] = [theirs, scratch("ours.zip")].map((path) =>
    readLayers(readFileSync(path)).filter(({ name }) => !name.startsWith("thumbnail")),
  );
  // That job shrinks all but its last layer against the elephant's foot.
  a.forEach(({ greys }, layer) => {
    let [own, both, either] = [0, 0, 0];
    for (let i = 0; i < greys.length; ++i) {
      own += greys[i];
      both += Math.min(greys[i], b[layer].greys[i]);
      either += Math.max(greys[i], b[layer].greys[i]);
    }
    assert.ok(both / (layer === a.length - 1 ? either : own) >= 0.98, `layer ${layer}`);
  });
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
        ...exactFlags(),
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
      "--gamma",
      1,
    );
    assert.ok(fit.spread_percent > 20 && fit.flattened_spread_percent < 1, grid);
  }
});
