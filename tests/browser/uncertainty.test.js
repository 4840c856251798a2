// The planner on a printer whose figures are ranges.
import assert from "node:assert/strict";
import { test } from "node:test";
import { withPlanner } from "../support/planner.js";
import { scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();
const RANGE = "Error on 9 in 10\nprinters, µm";
const numbers = (text) => text.match(/[\d.]+/g).map(Number);
const overcured = ([red, green, blue]) => red === 230 && green === 159 && blue === 0;

test("the first screen gives the uncalibrated and the exact case, and shows three printers", () =>
  withPlanner(async (planner) => {
    vatplan("sample", "thread", "-o", scratch("thread.stl"));
    const native = vatplanJson("plan", scratch("thread.stl"), "-o", scratch("a.vatplan"));
    for (const [column, { error_range_um }] of [
      ["Corrected", native.predicted],
      ["Plain", native.uncertainty.plain],
    ]) {
      const shown = numbers(await planner.text(`${RANGE}/${column}`));
      assert.equal(shown.length, 2);
      assert.ok(shown.every((end, i) => Math.abs(end - error_range_um[i]) < 1), String(shown));
    }
    const [exact] = numbers(await planner.text("If exact, µm/Corrected"));
    assert.ok(exact < 0.5 * native.predicted.mean_surface_error_um);
    assert.equal(await planner.text("measure first"), native.uncertainty.measure_first);

    const shares = [];
    for (const strength of ["Weakest", "Typical", "Strongest"]) {
      await planner.click(`on/${strength}`);
      await planner.settle();
      shares.push((await planner.shares("pane/plain", { overcured })).overcured);
    }
    assert.ok(shares[0] < shares[1] && shares[1] < shares[2], String(shares));
  }));

test("typing figures narrows the range, and a weak exposure is not refused", () =>
  withPlanner(async (planner) => {
    const width = async () => {
      const [low, high] = numbers(await planner.text(`${RANGE}/Corrected`));
      return high - low;
    };
    const before = await width();
    assert.equal(await planner.text("dp_um"), "80 to 200");
    await planner.type("exposure_s", "1");
    await planner.type("dp_um", "120 to 130");
    await planner.type("blur_um", "30");
    await planner.plan();
    assert.equal(await planner.landmark("error"), undefined);
    assert.equal(await planner.text("Exposure"), "1 s");
    assert.ok((await width()) < before);
  }, "#v=2&sample=ladder"));

test("a link of version 1 keeps the exact figures that the built-in profiles had", () =>
  withPlanner(async (planner) => {
    assert.deepEqual([await planner.text("dp_um"), await planner.text("blur_um")], ["350", "25"]);
    assert.ok(Number(await planner.text("Mean surface\nerror, µm/Corrected")) < 2);
  }, "#v=1&sample=ladder&printer=generic&resin=generic-clear"));
