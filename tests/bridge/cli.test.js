import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { PNG } from "pngjs";
import {
  assertFails,
  exactFlags,
  largestDifference,
  PROGRAM,
  readLayers,
  ROOT,
  scratchFolder,
  vatplan,
  vatplanJson,
} from "../support/program.js";

const scratch = scratchFolder();
const LADDER = scratch("ladder.stl");
const SMALL = ["--pixels", "160x90"];
const errorUm = (report) => report.predicted.mean_surface_error_um;

before(() => assert.equal(vatplan("sample", "ladder", "-o", LADDER).status, 0));

test("every command has help with an example", () => {
  for (const command of [
    "plan",
    "blend",
    "inspect",
    "simulate",
    "compare",
    "serve",
    "sample",
    "profiles",
  ]) {
    const run = vatplan(command, "--help");
    assert.equal(run.status, 0);
    assert.match(run.stdout, new RegExp(`Example:\\s+vatplan ${command} `));
  }
  assert.match(vatplan("--version").stdout, /^vatplan \d+\.\d+\.\d+/);
});

test("the manual lists every flag of plan", () => {
  const manual = readFileSync(join(ROOT, "docs/command-line.md"), "utf8");
  const flags = vatplan("plan", "--help").stdout.match(/--[a-z0-9-]+/g);
  assert.ok(flags.length > 30);
  assert.deepEqual(
    flags.filter((flag) => !manual.includes(flag)),
    [],
  );
});

test("inspect measures a mesh", () => {
  const mesh = vatplanJson("inspect", LADDER);
  assert.deepEqual(mesh.size_mm, [5, 2, 5]);
  assert.ok(Math.abs(mesh.volume_mm3 - 35) < 1e-6);
  assert.equal(mesh.triangles, (readFileSync(LADDER).length - 84) / 50);
});

test("plan writes centred masks and the report that it prints", () => {
  const report = vatplanJson(
    "plan",
    LADDER,
    "-o",
    scratch("a.zip"),
    ...SMALL,
    ...exactFlags(),
    "--method",
    "binary",
    "--pitch-um",
    "50x25",
    "--report",
    scratch("a.json"),
  );
  assert.deepEqual(JSON.parse(readFileSync(scratch("a.json"))), report);
  assert.equal(report.exposure_s, 2.52);
  assert.ok(report.sensitivity.dose_plus_10.overcured_mm3 > report.predicted.overcured_mm3);
  const layers = readLayers(readFileSync(scratch("a.zip")));
  assert.deepEqual(
    [layers.length, layers[0].name, layers[0].width, layers[0].height],
    [100, "00000.png", 160, 90],
  );
  const lit = [...layers[15].greys.keys()].filter((i) => layers[15].greys[i] === 255);
  assert.deepEqual([lit.length, lit[0], lit.at(-1)], [100 * 80, 5 * 160 + 30, 84 * 160 + 129]);
});

test("every format holds the same masks, and simulate gives the plan's score", () => {
  const fade = ["--bottom-layers", 1, "--transition-layers", 2];
  const settings = [...SMALL, ...exactFlags(), ...fade, "--mirror-x"];
  const planned = vatplanJson("plan", LADDER, "-o", scratch("b.vatplan"), ...settings);
  assert.deepEqual(vatplanJson("simulate", scratch("b.vatplan")), planned);
  assert.deepEqual(vatplanJson("inspect", scratch("b.vatplan")).report, planned);
  for (const name of ["b.zip", "b.sl1", "b.sl1s"]) {
    vatplanJson("plan", scratch("b.vatplan"), "-o", scratch(name));
    const { layers, pixels } = vatplanJson("inspect", scratch(name));
    assert.deepEqual([layers, pixels], [100, [160, 90]]);
    const flags = name === "b.zip" ? settings : exactFlags();
    assert.equal(
      errorUm(vatplanJson("simulate", scratch(name), "--target", LADDER, ...flags)),
      errorUm(planned),
    );
  }
  const [stack, sl1] = ["b.zip", "b.sl1"].map((name) => readLayers(readFileSync(scratch(name))));
  assert.equal(largestDifference(stack, sl1), 0);

  // A dimmer lamp changes the prediction, and not the job's exposure.
  const dimmer = vatplanJson("simulate", scratch("b.vatplan"), "--irradiance", 3.6);
  assert.equal(dimmer.exposure_s, planned.exposure_s);
  assert.ok(
    Math.abs(errorUm(dimmer) - planned.sensitivity.dose_minus_10.mean_surface_error_um) < 0.01,
  );
  assertFails(
    ["simulate", scratch("b.sl1"), "--target", LADDER, "--printer", "generic"],
    1,
    /160 x 90/,
  );
});

test("files in each version of each format still open whole", () => {
  const stored = (name) => join(ROOT, "tests/bridge/stored", name);
  const job = vatplanJson("inspect", stored("v1.vatplan"));
  assert.deepEqual(
    [job.layers, job.pixels, job.exposure_s, job.bottom_exposure_s],
    [20, [40, 30], 4, 12],
  );
  // This one has a retention of 0.9, and its masks count on dose that no lift leaves.
  assert.equal(errorUm(job.report).toFixed(2), "3.88");
  assert.ok(errorUm(vatplanJson("simulate", stored("v1.vatplan"))) > 10);
  for (const stem of ["v2-continuous", "v2-laser", "v3-plate", "v3-job", "v4-ranges", "v5-posterior"]) {
    const name = `${stem}.vatplan`;
    const { report } = vatplanJson("inspect", stored(name));
    assert.ok(
      Math.abs(errorUm(vatplanJson("simulate", stored(name))) - errorUm(report)) < 0.05,
      name,
    );
  }
  const printers = [1, 2, 3, 4].map((version) => `v${version}-printer`);
  for (const name of [...printers, "v1-resin", "v2-resin", "v3-resin", "v4-resin"]) {
    const saved = JSON.parse(readFileSync(stored(`${name}.json`)));
    const read = JSON.parse(
      vatplan("profiles", `--${name.slice(3)}`, stored(`${name}.json`)).stdout,
    );
    for (const key of Object.keys(saved).filter((other) => other !== "version")) {
      assert.deepEqual(read[key], saved[key], key);
    }
  }
});

test("a stored machine and an interrupted job's log still open, and the job goes on", () => {
  cpSync(join(ROOT, "tests/bridge/stored/v1-state"), scratch("state/virtual"), { recursive: true });
  const job = vatplanJson("print", "--resume", "--virtual", "--state-dir", scratch("state"));
  assert.equal(job.layers_done, 20);
});

test("compare ranks the methods and draws them side by side", () => {
  const { methods } = vatplanJson(
    "compare",
    LADDER,
    ...SMALL,
    ...exactFlags(),
    "--section",
    scratch("c.png"),
  );
  assert.deepEqual(
    methods.map(({ method }) => method),
    ["binary", "coverage", "dose", "lp1", "lp2", "cure-through"],
  );
  assert.ok(10 * errorUm(methods[2]) < errorUm(methods[1]));
  const { width, data } = PNG.sync.read(readFileSync(scratch("c.png")));
  const overcured = methods.map(() => 0);
  for (let i = 0; i < data.length / 4; ++i) {
    if (data[4 * i] === 230) ++overcured[Math.floor((methods.length * (i % width)) / width)];
  }
  assert.ok(overcured[1] > 10_000 && overcured[2] < overcured[1] / 10, String(overcured));
});

test("a saved profile can be edited and used, and flags override it", () => {
  const resin = JSON.parse(vatplan("profiles", "--resin", "generic-clear").stdout);
  delete resin.ranges;
  writeFileSync(scratch("mine.json"), JSON.stringify({ ...resin, ec_mj_cm2: 13.8, dp_um: 350 }));
  const binary = [...SMALL, "--irradiance", 4, "--method", "binary"];
  const exposure = (...flags) =>
    vatplanJson("plan", LADDER, "-o", scratch("d.zip"), ...binary, ...flags).exposure_s;
  assert.equal(exposure("--resin", "generic-clear", "--ec", 6.9, "--dp-um", 350), 2.99);
  assert.equal(exposure("--resin", scratch("mine.json")), 5.97);
  assert.equal(exposure("--ec", 6.9, "--resin", scratch("mine.json")), 2.99);
});

test("a switch takes no value, and can be turned off", () => {
  const litColumn = (...flags) => {
    vatplanJson(
      "plan",
      ...flags,
      LADDER,
      "-o",
      scratch("g.zip"),
      ...SMALL,
      "--offset-mm",
      "-1,0",
      "--method",
      "binary",
    );
    return readLayers(readFileSync(scratch("g.zip")))[0].greys.indexOf(255) % 160;
  };
  assert.equal(litColumn("--mirror-x"), 50);
  assert.equal(litColumn("--printer", "elegoo-saturn-3", "--pitch-um", 50, "--mirror-x=no"), 10);
});

test("bad input exits with 1, says why, and leaves the old output alone", () => {
  mkdirSync(scratch("bad"));
  const out = scratch("bad/old.zip");
  writeFileSync(out, "old");
  const stl = readFileSync(LADDER);
  const nan = Buffer.from(stl);
  nan.writeFloatLE(NaN, 84 + 50 + 12);
  for (const [name, bytes, pattern] of [
    ["empty.stl", "", /empty\.stl: the file is empty/],
    ["cut.stl", stl.subarray(0, 1000), /cut\.stl: the file is truncated/],
    ["text.stl", "Dear printer,", /text\.stl: this is not an STL file/],
    ["nan.stl", nan, /nan\.stl: triangle 2 .*NaN/],
  ]) {
    writeFileSync(scratch(name), bytes);
    assertFails(["plan", scratch(name), "-o", out], 1, pattern);
  }
  assertFails(["plan", scratch("absent.stl"), "-o", out], 1, /absent\.stl: cannot read/);
  const plan = ["plan", LADDER, "-o", out];
  assertFails([...plan, "--scale", 100], 1, /larger than the vat.*scale of 19\.1 or less/);
  assertFails([...plan, "--scale", 0.001], 1, /nothing would cure/);
  assertFails([...plan, "--layer-um", -5], 1, /--layer-um.*1 to 1000/);
  assertFails(
    [...plan, ...exactFlags(), "--exposure-s", 1],
    1,
    /too weak to bond.*at least 1\.68 s/,
  );
  assertFails(
    [...plan, "--printer", "mine"],
    1,
    /neither a file nor a built-in printer.*prusa-sl1/,
  );
  assertFails([...plan, "--report", scratch("nowhere/r.json")], 1, /r\.json: cannot write/);
  assertFails(["plan", LADDER, "-o", scratch("bad/a.pwmx")], 1, /\.vatplan, \.sl1/);
  assert.deepEqual(readdirSync(scratch("bad")), ["old.zip"]);
  assert.equal(readFileSync(out, "utf8"), "old");
});

test("wrong usage exits with 2", () => {
  const plan = ["plan", LADDER, "-o", scratch("e.zip")];
  assertFails([], 2, /a command is required/);
  assertFails(["plan", LADDER], 2, /--output is required/);
  assertFails([...plan, "--colour"], 2, /--colour/);
  assertFails([...plan, "--pixels", "many"], 2, /--pixels: expected a number/);
  assertFails([...plan, "--method", "best"], 2, /binary, coverage, dose/);
  assertFails([...plan, "--report", LADDER], 2, /would be overwritten/);
  assert.ok(!existsSync(scratch("e.zip")));
});

test("Ctrl-C stops a plan and leaves nothing behind", async () => {
  mkdirSync(scratch("stop"));
  const child = spawn(PROGRAM, [
    "plan",
    LADDER,
    "-o",
    scratch("stop/a.zip"),
    "--scale",
    "18",
    "--layer-um",
    "10",
  ]);
  const exited = once(child, "exit");
  while (readdirSync(scratch("stop")).length === 0 && child.exitCode === null) await sleep(10);
  child.kill("SIGINT");
  assert.deepEqual(await exited, [130, null]);
  assert.deepEqual(readdirSync(scratch("stop")), []);
});

test("progress shows on a terminal only", { skip: process.platform !== "linux" }, () => {
  const args = ["plan", LADDER, "-o", scratch("f.vatplan"), "--scale", "4"];
  const command = [PROGRAM, ...args].map((word) => `'${word}'`).join(" ");
  const terminal = spawnSync("script", ["-qec", command, scratch("typescript")], {
    encoding: "utf8",
  });
  assert.match(terminal.stdout, /\[#+-+\] +\d+% Making masks/);
  assert.equal(vatplan(...args).stderr, "");
});
