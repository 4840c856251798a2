import assert from "node:assert/strict";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { GAUGE_READINGS } from "../support/gauge.js";
import { assertFails, ROOT, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();
const stored = (name) => join(ROOT, "tests/bridge/stored", name);
const json = (name) => JSON.parse(readFileSync(scratch(name)));
const saving = ["-o", scratch("printer.json"), "--resin-output", scratch("resin.json")];
const calibrated = ["--printer", scratch("printer.json"), "--resin", scratch("resin.json")];
const errorRange = (...args) =>
  vatplanJson("plan", scratch("ladder.stl"), "-o", scratch("ladder.vatplan"), ...args).predicted
    .error_range_um;

test("the gauge comes in the printer's format, with a form and its probes", () => {
  const made = vatplan(
    ...["calibrate", "gauge", "--print", scratch("gauge.goo"), "--probes", scratch("probes.json")],
    ...["--printer", "elegoo-saturn-3", "--exposure-s", 2.2],
  );
  assert.match(made.stdout, /^exposure_s,.*,2\.2,$/m);
  const { probes } = json("probes.json");
  assert.ok(probes.length <= 12);
  for (const { name } of probes) assert.match(made.stdout, new RegExp(`^${name},.*,$`, "m"));
  assert.equal(vatplanJson("inspect", scratch("gauge.goo")).layers, 88);
  assertFails(
    ["calibrate", "gauge", "--print", scratch("no.zip"), "--pixels", "600x600"],
    1,
    /more than this panel/,
  );
  assert.ok(!existsSync(scratch("no.zip")));
});

test("its readings give profiles that plan better, and a printed part adds to them", () => {
  const form = vatplan("calibrate", "gauge", "--print", scratch("g.zip"), "--exposure-s", 2.5).stdout;
  writeFileSync(scratch("blank.csv"), form);
  assertFails(["calibrate", "gauge", scratch("blank.csv")], 1, /blank\.csv: it has no readings/);
  const filled = form.replace(/^([A-L]),.*/gm, (row, name) => row + GAUGE_READINGS[name]);
  writeFileSync(scratch("g.csv"), filled);
  const sharing = ["--share", scratch("share.json")];
  const fit = vatplanJson("calibrate", "gauge", scratch("g.csv"), ...saving, ...sharing);
  assert.deepEqual(fit.notes, []);
  assert.ok(fit.intervals.dp_um[1] < fit.intervals_before.dp_um[1]);
  assert.equal(json("resin.json").version, 4);
  assert.equal(json("share.json").format, "vatplan-result");

  vatplan("sample", "ladder", "-o", scratch("ladder.stl"));
  const before = errorRange("--exposure-s", 2.5);
  assert.ok(errorRange(...calibrated)[1] < 0.5 * before[1]);
  const elsewhere = vatplan(
    ...["plan", scratch("ladder.stl"), "-o", scratch("other.sl1s")],
    ...["--printer", "prusa-sl1s", "--resin", scratch("resin.json")],
  );
  assert.match(elsewhere.stderr, /calibrated on the printer "generic"/);

  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  const stl = readFileSync(scratch("ladder.stl"));
  for (let at = 84; at < stl.length; at += 50) {
    for (let i = 3; i < 12; ++i) {
      low[i % 3] = Math.min(low[i % 3], stl.readFloatLE(at + 4 * i));
      high[i % 3] = Math.max(high[i % 3], stl.readFloatLE(at + 4 * i));
    }
  }
  const y = (low[1] + high[1]) / 2;
  const row = ["distance", low[0], y, 0.3, high[0], y, 0.3, high[0] - low[0]];
  writeFileSync(scratch("part.csv"), `kind,x1,y1,z1,x2,y2,z2,measured_mm\n${row.join()}\n`);
  const files = [scratch("ladder.vatplan"), scratch("part.csv")];
  const learning = ["calibrate", "part", ...files, ...calibrated, ...saving];
  assert.equal(vatplanJson(...learning).checks.length, 1);
  assert.equal(json("resin.json").learned.readings.length, 1);
  assertFails(learning, 1, /already/);
  assertFails(["calibrate", "part", scratch("part.csv")], 2, /\.vatplan/);
});

test("a stored form, posterior and plan still mean the same", () => {
  const fit = vatplanJson("calibrate", "gauge", stored("v1-gauge.csv"));
  const resin = JSON.parse(readFileSync(stored("v4-resin.json")));
  assert.ok(Math.abs(fit.dp_um / resin.dp_um - 1) < 0.05);
  const report = vatplanJson("simulate", stored("v5-posterior.vatplan"));
  assert.equal(report.uncertainty.dose_from_exposure, false);
  assert.ok(report.predicted.error_range_um[1] < 20);
});
