// From an unknown printer to a measured one, and keeping what that took.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { GAUGE_READINGS } from "../support/gauge.js";
import { withPlanner } from "../support/planner.js";
import { ROOT } from "../support/program.js";

const QUICK = "#sample=thread&scale=0.4";
const BLOCK = [
  ...[0, 3].flatMap((z) => ["0 0", "24 0", "24 6", "0 6"].map((xy) => `v ${xy} ${z}`)),
  ...["4 3 2 1", "5 6 7 8", "1 2 6 5", "2 3 7 6", "3 4 8 7", "4 1 5 8"].map((face) => `f ${face}`),
].join("\n");

const highUm = async (planner, name) => parseFloat((await planner.text(name)).split(" to ")[1]);

async function reload(planner) {
  await planner.settle();
  await planner.page.evaluate(async () => (await import("./storage.js")).stored());
  await planner.page.reload();
  await planner.ready("step");
}

test("goes from the gauge's download through typed readings to a better plan", () =>
  withPlanner(async (planner) => {
    await planner.click("tab/Calibrate");
    assert.equal(await planner.text("step"), "Gauge");
    await planner.type("exposure_s", "2.5");
    const names = [];
    planner.page.on("download", (download) => names.push(download.suggestedFilename()));
    await planner.click("Test print");
    await planner.settle();
    while (names.length < 2) await planner.page.waitForTimeout(50);
    assert.deepEqual(names.sort(), ["gauge.csv", "gauge.vatplan"]);

    await planner.type("reading/A", "1,65");
    assert.equal(await planner.text("highlight"), "A");
    assert.equal(await planner.text("jaws"), "up");
    // The form stays with the gauge that was made, and both outlast the page.
    await planner.type("exposure_s", "4");
    await reload(planner);
    assert.equal(await planner.text("reading/A"), "1,65");
    assert.match(await planner.text("Made for"), /^2\.5 s/);
    await planner.type("exposure_s", "2.5");

    for (const [name, reading] of Object.entries(GAUGE_READINGS).slice(1))
      await planner.type(`reading/${name}`, String(reading));
    assert.equal(await planner.landmark("jaws"), undefined);
    await planner.click("Fit");
    await planner.waitFor("fit note 1", /^A says 1\.65 mm.*left out/);
    await planner.type("reading/A", String(GAUGE_READINGS.A));
    await planner.click("Fit");
    await planner.waitFor("After");
    assert.equal(await planner.landmark("fit note 1"), undefined);
    assert.ok(Math.abs(parseFloat(await planner.text("Dp")) - 110) < 15);
    assert.ok((await highUm(planner, "Dp after")) < 0.7 * (await highUm(planner, "Dp before")));
    const afterUm = await highUm(planner, "After");
    const typicalUm = async (name) => parseFloat(await planner.text(name));
    assert.ok((await typicalUm("After")) < 0.7 * (await typicalUm("Before")));
    assert.ok(afterUm < (await highUm(planner, "Before")));
    const shared = planner.page.waitForEvent("download");
    await planner.click("Export for the project");
    assert.equal(JSON.parse(readFileSync(await (await shared).path())).step, "gauge");

    await planner.click("Use in the profile");
    await planner.click("tab/Plan");
    await planner.plan();
    const status = await planner.page.textContent("#status");
    assert.equal(parseFloat(status.split(" to ")[1]), afterUm, status);
  }, QUICK));

test("own profiles are imported, renamed, kept and deleted, and a resin follows its printer", () =>
  withPlanner(async (planner) => {
    const stored = (name) => readFileSync(join(ROOT, "tests/bridge/stored", name));
    const resin = async () => JSON.parse((await planner.download("Resin menu", "Export")).bytes);
    await planner.click("tab/Calibrate");
    await planner.drop("resin.json", stored("v4-resin.json"));
    await planner.waitFor("Resin", /^my generic$/);
    await planner.click("Printer menu");
    await planner.type("profile name", "Shed");
    await planner.click("Save under this name");
    await planner.click("Printer menu");
    await planner.type("profile name", "Attic");
    await planner.click("Rename to this");
    await planner.type("exposure_s", "3");
    await planner.choose("Printer", "Printer/prusa-sl1s");
    await planner.choose("Resin", "Resin/generic-clear");

    await reload(planner);
    await planner.choose("Printer", "Printer/Attic");
    await planner.choose("Resin", "Resin/my generic");
    assert.equal((await resin()).learned.printer, "Attic");

    await planner.click("tab/Plan");
    await planner.type("dp_um", "99");
    await planner.choose("Resin", "Resin/generic");
    await planner.choose("Resin", "Resin/my generic 2");
    assert.equal(await planner.text("dp_um"), "99");
    await planner.choose("Resin menu", "Delete");
    await planner.click("Yes, delete it");
    await planner.click("Resin");
    assert.equal(await planner.landmark("Resin/my generic 2"), undefined);
    assert.ok(await planner.landmark("Resin/my generic"));
  }, QUICK));

test("learns the shrinkage from two faces that are picked on a printed part", () =>
  withPlanner(async (planner) => {
    await planner.drop("block.obj", BLOCK);
    await planner.waitFor("model name", /block/);
    await planner.settle();
    await planner.plan();
    const { bytes } = await planner.download("Save", "Plan (.vatplan)");
    await planner.click("tab/Calibrate");
    await planner.choose("step", "step/Any printed part");
    await planner.drop("block.vatplan", bytes);
    await planner.waitFor("Printed from", /block/);
    await planner.settle();

    // Turns the view until it looks along X, and then from the other end.
    const turn = async (radians, pitch) => {
      const { x, y, height } = await planner.landmark("model");
      await planner.page.mouse.move(x + 20, y + height / 2);
      await planner.page.mouse.down();
      await planner.settle();
      await planner.page.mouse.move(x + 20 + 120 * radians, y + height / 2 + 120 * pitch);
      await planner.settle();
      await planner.page.mouse.up();
    };
    await planner.click("model");
    await turn(0.6 + Math.PI / 2, -0.45);
    await planner.click("model");
    assert.match(await planner.text("pick problem"), /opposite/);
    await planner.click("model", 0.51);
    await turn(Math.PI, 0);
    await planner.click("model");
    assert.equal(await planner.text("Designed"), "24.000 mm");
    await planner.type("measured", "23.72");
    await planner.click("Add the reading");
    await planner.click("Fit");
    const percent = parseFloat((await planner.waitFor("Shrinkage in X")).text);
    assert.ok(Math.abs(percent - 1.17) < 0.2, String(percent));
    await planner.click("Use in the profile");
    const resin = JSON.parse((await planner.download("Save", "Resin profile (.json)")).bytes);
    assert.equal(resin.shrinkage_percent[0], percent);
  }, QUICK));

test("the other steps' forms take typed readings", () =>
  withPlanner(async (planner) => {
    await planner.click("tab/Calibrate");
    await planner.choose("step", "step/Grey response");
    for (const grey of [0, 64, 128, 192, 255])
      await planner.type(`reading/${grey}`, (300 * (grey / 255) ** 2.4).toFixed(2));
    assert.equal(await planner.text("highlight"), "255");
    await planner.click("Fit");
    await planner.waitFor("Nearest gamma", /^2\.4/);
  }, QUICK));
