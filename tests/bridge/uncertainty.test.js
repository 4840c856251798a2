// Printers whose figures are ranges, through the command line.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { before, test } from "node:test";
import { PNG } from "pngjs";
import { assertFails, exactFlags, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();
const LADDER = scratch("ladder.stl");
const SMALL = ["--pixels", "160x90"];
const planArguments = (...flags) => ["plan", LADDER, "-o", scratch("a.vatplan"), ...flags];
const plan = (...flags) => vatplanJson(...planArguments(...flags));

before(() => assert.equal(vatplan("sample", "ladder", "-o", LADDER).status, 0));

test("a plan gives its error as a range, beside that of plain masks", () => {
  const { predicted, uncertainty } = plan(...SMALL, "--exposure-s", 2.5);
  const [low, high] = predicted.error_range_um;
  assert.ok(low < predicted.mean_surface_error_um && predicted.mean_surface_error_um < high);
  assert.ok(high < 0.7 * uncertainty.plain.error_range_um[1]);
  assert.ok(uncertainty.better_than_plain_share > 0.6);
  assert.match(uncertainty.measure_first, /^(dose|dp|blur|gamma|retention)$/);
  assert.deepEqual(vatplanJson("simulate", scratch("a.vatplan")).predicted, predicted);

  const plain = plan(...SMALL, "--exposure-s", 2.5, "--method", "coverage");
  assert.equal(plain.uncertainty.plain, undefined);
});

test("all six figures make the printer exact, and the one that is left is named", () => {
  const exact = plan(...SMALL, ...exactFlags());
  const errorUm = exact.predicted.mean_surface_error_um;
  assert.deepEqual([exact.uncertainty, exact.predicted.error_range_um], [undefined, [errorUm, errorUm]]);
  for (const [flag, range, figure] of [
    ["dp-um", "120..220", "dp"],
    ["retention", "0..1", "retention"],
    ["ec", "4..6", "dose"],
  ]) {
    const { uncertainty } = plan(...SMALL, ...exactFlags({ [flag]: range }));
    assert.equal(uncertainty.measure_first, figure);
  }
  assertFails(planArguments("--dp-um", "200..100"), 2, /--dp-um: a range must rise/);
});

test("an exposure that works is never refused for a guessed Ec, and gives the same masks", () => {
  const [short, long] = [0.8, 9].map((seconds) => plan(...SMALL, "--exposure-s", seconds));
  assert.deepEqual([short.exposure_s, long.exposure_s], [0.8, 9]);
  assert.ok(short.uncertainty.dose_from_exposure);
  const errors = [short, long].map(({ predicted }) => predicted.mean_surface_error_um);
  assert.ok(Math.abs(errors[0] - errors[1]) < 0.1, String(errors));
});

test("a real printer suggests its usual exposures, and questions a weak bottom one", () => {
  const mono = ["--printer", "elegoo-mars-4", "--scale", 0.3];
  const usual = vatplan(...planArguments(...mono));
  assert.match(usual.stdout, /2\.5 s \(usual for this kind of printer\), first layer 30 s/);
  assert.doesNotMatch(usual.stderr, /bottom exposure.*weak/i);
  const weak = vatplan(...planArguments(...mono, "--exposure-s", 2.5, "--bottom-exposure-s", 5));
  assert.equal(weak.status, 0);
  assert.match(weak.stderr, /bottom exposure.*weak/i);
});

test("a section shows more overcure on the strongest printer than on the weakest", () => {
  plan(...SMALL, "--method", "coverage");
  const [weakest, typical, strongest] = ["weakest", "typical", "strongest"].map((strength) => {
    vatplanJson("simulate", scratch("a.vatplan"), "--section", scratch("s.png"), "--on", strength);
    const { data } = PNG.sync.read(readFileSync(scratch("s.png")));
    return data.filter((red, i) => i % 4 === 0 && red === 230).length;
  });
  assert.ok(weakest < typical && typical < strongest, String([weakest, typical, strongest]));
});
