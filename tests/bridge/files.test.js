// Models and jobs from other programs, through the command line.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { inflateSync } from "node:zlib";
import { unzipSync, zipSync } from "fflate";
import { PNG } from "pngjs";
import * as files from "../support/files.js";
import {
  assertFails,
  exactFlags,
  readLayers,
  scratchFolder,
  vatplan,
  vatplanJson,
} from "../support/program.js";

const scratch = scratchFolder();
const SMALL = ["--pixels", "300x200"];

function file(name, bytes) {
  writeFileSync(scratch(name), bytes);
  return scratch(name);
}

function assertNear(actual, expected, share = 1e-3) {
  assert.ok(Math.abs(actual / expected - 1) < share, `${actual} is not near ${expected}`);
}

test("reads an OBJ with concave faces however it was saved, and suggests a unit", () => {
  const forms = [
    files.ELL_OBJ,
    files.ELL_OBJ.replaceAll("\n", "\r"),
    Buffer.from(`\ufeff${files.ELL_OBJ.replaceAll("\n", " \r\n")}`, "utf16le"),
    files.ELL_OBJ.replace("v 2 1 0", "V\t2,0 1e0 +0"),
  ];
  for (const form of forms) {
    const mesh = vatplanJson("inspect", file("ell.obj", form));
    assert.deepEqual([mesh.size_mm, mesh.surface_mm2, mesh.suggested_scale], [[2, 2, 2], 22, 25.4]);
    assertNear(mesh.volume_mm3, 6);
  }
  const bad = (from, to) => ["inspect", file("bad.obj", files.ELL_OBJ.replace(from, to))];
  assertFails(bad("f 2 3 9", "f 2 3 19"), 1, /bad\.obj: line 21: the face names vertex 19/);
  assertFails(bad("v 1 1 0", "v 1 nan 0"), 1, /line 5: expected a finite number, found "nan"/);
});

test("builds a 3MF as its slicer would, and refuses what it cannot build", () => {
  for (const sidecar of ["prusa", "bambu"]) {
    const mesh = vatplanJson("inspect", file("a.3mf", files.package3mf(sidecar)));
    assert.deepEqual(mesh.size_mm, [10, 10, 20]);
    assertNear(mesh.volume_mm3, 2 * 875);
    assert.match(mesh.notes[0], /left out: 2\. Negative parts cut away: 1/);
  }
  const refused = (model, pattern) =>
    assertFails(["inspect", file("b.3mf", files.zip3mf({ "3D/root.model": model }))], 1, pattern);
  const item = '<item objectid="0"/>';
  const holder = (id, inner, count) => {
    const components = `<component objectid="${inner}"/>`.repeat(count);
    return `<object id="${id}"><components>${components}</components></object>`;
  };
  const slices =
    'xmlns:s="http://schemas.microsoft.com/3dmanufacturing/slice/2015/07" requiredextensions="s"';
  refused(files.model3mf("", "", slices), /requires the slice extension/);
  refused(files.model3mf(holder(0, 0, 1), item), /nested more than 32 deep, or contain themselves/);
  const tower = [...Array(20).keys()].map((id) => holder(id, id + 1, 10)).join("");
  refused(
    files.model3mf(`${tower}<object id="20">${files.CUBE_3MF}</object>`, item),
    /the limit is 20000000/,
  );
  refused(`<!DOCTYPE model>${files.model3mf("", "")}`, /DTD/);
  refused(files.model3mf("\n<object>", ""), /root\.model: near line \d+: this is not valid XML/);
});

test("extrudes an SVG drawing and a PNG picture", () => {
  const drawing = vatplanJson("inspect", file("a.svg", files.DRAWING));
  assertNear(drawing.volume_mm3, files.DRAWING_MM2);
  assertFails(
    ["inspect", file("b.svg", "<svg><text>a</text></svg>")],
    1,
    /text.*Convert that to paths/,
  );

  // A dark L on white comes out as the picture shows it, pixel for pixel.
  const isDark = (x, y) => x >= 5 && x < 35 && y >= 5 && y < 25 && (x < 15 || y >= 18);
  const png = new PNG({ width: 40, height: 30 });
  for (let i = 0; i < 1200; ++i) {
    png.data.fill(isDark(i % 40, Math.floor(i / 40)) ? 0 : 255, 4 * i, 4 * i + 3);
    png.data[4 * i + 3] = 255;
  }
  const flags = [
    "--pixels",
    "40x30",
    "--pitch-um",
    "19x24",
    "--method",
    "binary",
    "--extrude-mm",
    0.2,
  ];
  vatplanJson("plan", file("ell.png", PNG.sync.write(png)), "-o", scratch("ell.zip"), ...flags);
  const layers = readLayers(readFileSync(scratch("ell.zip")));
  assert.equal(layers.length, 4);
  assert.ok(
    layers[3].greys.every((grey, i) => (grey === 255) === isDark(i % 40, Math.floor(i / 40))),
  );
});

test("plans a laser job from contours", () => {
  const path = file("a.cli", files.CONTOURS);
  assertNear(vatplanJson("inspect", path).volume_mm3, 1.9);
  const report = vatplanJson("plan", path, "-o", scratch("a.vatplan"));
  assert.deepEqual([report.method, report.layers], ["features", 2]);
  assertFails(
    ["inspect", file("b.cli", files.CONTOURS.slice(0, -20))],
    1,
    /b\.cli: line \d+|truncated/,
  );
});

test("arranges several parts, each with its own placement", () => {
  const parts = [file("ell.obj", files.ELL_OBJ), file("t.stl", files.TETRAHEDRON)];
  const plan = (...flags) => [
    "plan",
    ...parts,
    "-o",
    scratch("p.vatplan"),
    "--method",
    "coverage",
    ...flags,
  ];
  const places = ["1:copies=3", "2:scale=0.5", "2:lay-flat"].flatMap((place) => ["--place", place]);
  const report = vatplanJson(...plan(...places));
  assertNear(report.design.volume_mm3, 3 * 6 + 4.5 ** 3 / 6, 0.005);
  assert.equal(report.layers, Math.ceil(4.5 / Math.sqrt(3) / 0.05));
  assertFails(plan("--copies", 60), 1, /120 parts do not fit/);
  assertFails(plan("--place", "3:scale=2"), 2, /model's number, 1 to 2/);
});

test("corrects a job in each format, and gives the same kind of file back", () => {
  vatplan("sample", "channels", "-o", scratch("block.stl"));
  const flags = [
    ...SMALL,
    "--mirror-x",
    "--lift-mm",
    8,
    "--exposure-s",
    2.5,
    "--transition-layers",
    2,
  ];
  for (const ending of ["sl1s", "goo", "ctb", "nanodlp"]) {
    const [plain, corrected] = [scratch(`plain.${ending}`), scratch(`corrected.${ending}`)];
    vatplanJson("plan", scratch("block.stl"), "-o", plain, "--method", "coverage", ...flags);
    const before = vatplanJson("simulate", plain, ...exactFlags());
    assert.ok(
      before.checks.closes.count > 0 && before.checks.closes.listed[0].layer === 20,
      ending,
    );
    const { checks } = vatplanJson("plan", plain, "-o", corrected, ...exactFlags());
    assert.equal(checks.closes.count, 0, ending);
    assert.deepEqual(vatplanJson("inspect", corrected), vatplanJson("inspect", plain), ending);
    const target = ["--target", scratch("block.stl")];
    const after = vatplanJson("simulate", corrected, ...target, ...exactFlags());
    assert.ok(
      10 * after.predicted.mean_surface_error_um < before.predicted.mean_surface_error_um,
      ending,
    );
  }
  const lossy = vatplan("convert", scratch("plain.goo"), "-o", scratch("a.sl1"));
  assert.match(lossy.stderr, /fades from one bottom layer[^]*no lifts, waits or light power/);

  // Strict decoders take every picture, and the previews show a part.
  for (const ending of ["sl1s", "nanodlp"]) {
    const entries = unzipSync(readFileSync(scratch(`corrected.${ending}`)));
    for (const [name, bytes] of Object.entries(entries)) {
      if (name.endsWith(".json")) JSON.parse(Buffer.from(bytes));
      if (!name.endsWith(".png")) continue;
      const png = Buffer.from(bytes);
      inflateSync(png.subarray(png.indexOf("IDAT") + 4, png.lastIndexOf("IEND") - 8));
      const { data } = PNG.sync.read(png, { checkCRC: true });
      const lit = data.filter((blue, i) => i % 4 === 2 && blue > 60).length / (data.length / 4);
      assert.ok(lit > (/thumbnail|3d/.test(name) ? 0.2 : 0.05) && lit < 0.8, name);
    }
  }
});

test("a stack of PNGs keeps its names and other files, and may list its layers", () => {
  vatplanJson(
    "plan",
    file("ell.obj", files.ELL_OBJ),
    "-o",
    scratch("a.zip"),
    ...SMALL,
    "--method",
    "coverage",
  );
  const png = unzipSync(readFileSync(scratch("a.zip")))["00000.png"];
  const stack = { "run.gcode": Buffer.from("M106"), "../up.txt": png };
  for (let layer = 1; layer <= 11; ++layer) stack[`${layer}.png`] = png;
  vatplanJson("plan", file("stack.zip", zipSync(stack)), "-o", scratch("b.zip"));
  delete stack["../up.txt"];
  assert.deepEqual(Object.keys(unzipSync(readFileSync(scratch("b.zip")))), Object.keys(stack));

  const listed = zipSync({
    "print_settings.json": Buffer.from(files.PRINT_SETTINGS),
    "slices/a.png": png,
  });
  const job = vatplanJson("inspect", file("listed.zip", listed));
  assert.deepEqual(
    [job.layers, job.layer_um, job.bottom_exposure_s, job.exposure_s],
    [4, 20, 9, 2.5],
  );
});

test("each consumer printer's profile writes its own kind of file", () => {
  const names = [...vatplan("profiles").stdout.matchAll(/^ {2}(\S+) +\d+ x \d+ pixels/gm)].map(
    (m) => m[1],
  );
  const consumer = names.filter((name) => !name.startsWith("generic"));
  assert.ok(consumer.length >= 15);
  for (const name of consumer) {
    const printer = JSON.parse(vatplan("profiles", "--printer", name).stdout);
    const path = scratch(`job.${printer.file_format}`);
    const thin = ["--printer", name, "--method", "coverage", "--extrude-mm", 0.1];
    vatplanJson("plan", file("ell.obj", files.ELL_OBJ), "-o", path, ...thin);
    const job = vatplanJson("inspect", path);
    assert.deepEqual([job.pitch_um, job.mirror_x], [printer.pitch_um, true], name);
  }
});
