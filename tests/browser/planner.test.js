import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, afterEach, before, test } from "node:test";
import { PNG } from "pngjs";
import { EXACT_LINK, launchChromium, Planner } from "../support/planner.js";
import {
  exactFlags,
  largestDifference,
  readLayers,
  scratchFolder,
  startServer,
  vatplan,
  vatplanJson,
} from "../support/program.js";

const scratch = scratchFolder();
const is = (red, green, blue) => (rgb) => rgb[0] === red && rgb[1] === green && rgb[2] === blue;
const COLOURS = {
  overcured: is(230, 159, 0),
  cured: is(104, 112, 126),
  white: is(255, 255, 255),
  black: is(0, 0, 0),
  noDose: is(68, 1, 84),
  highDose: ([red, green, blue]) => green > 190 && blue < 100 && red < green,
  model: ([red, , blue]) => red > 90 && blue > red && blue - red < 25,
};
const ERROR = "Mean surface\nerror, µm";

let server, browser, planner;
before(async () => {
  server = await startServer();
  browser = await launchChromium();
  vatplan("sample", "channels", "-o", scratch("block.stl"));
});
afterEach(async () => {
  await planner.page.close();
  assert.deepEqual(planner.problems, []);
});
after(async () => {
  await browser.close();
  await server.stop();
});

async function open(options) {
  planner = await Planner.open(browser, `${server.url}#v=2&sample=thread&${EXACT_LINK}`, options);
}

test("opens on a planned sample, plain beside corrected, and then draws nothing", async () => {
  await open();
  assert.equal(await planner.text("model name"), "thread.stl");
  const plain = await planner.shares("pane/plain", COLOURS);
  const corrected = await planner.shares("pane/chosen", COLOURS);
  assert.ok(plain.cured > 0.2 && corrected.cured > 0.2);
  assert.ok(plain.overcured > 0.01 && corrected.overcured < plain.overcured / 5);
  assert.match(await planner.text("legend"), /overcured undercured/);
  assert.match(await planner.page.textContent("#status"), /Planned thread\.stl/);
  const { frame } = await planner.describe();
  await planner.settle();
  assert.equal((await planner.describe()).frame, frame);
});

test("frames that render only their changes add up to the whole picture", async () => {
  await open();
  await planner.click("Export");
  await planner.page.keyboard.press("Escape");
  await planner.click("view/Mask");
  await planner.click("layer", 0.5, 0.3);
  await planner.hover("pane/chosen");
  await planner.page.keyboard.press("ArrowUp");
  await planner.click("view/Dose");
  await planner.hover("exposure_s");
  const picture = async () => {
    await planner.settle();
    return PNG.sync.read(await planner.page.screenshot()).data;
  };
  const patched = await picture();
  // A new size empties the canvas.
  for (const width of [1360, 1366]) {
    await planner.page.setViewportSize({ width, height: 768 });
    await planner.settle();
  }
  assert.ok(patched.equals(await picture()));
});

test("opens a file, plans it, shows every view and downloads the command line's masks", async () => {
  await open();
  await planner.openFile(scratch("block.stl"));
  await planner.waitFor("model", /^7\.1 × 4 × 3 mm/);
  await planner.type("pixels/0", "240");
  await planner.type("pixels/1", "120");
  await planner.type("exposure_s", "2,8");
  await planner.plan();
  const report = vatplanJson(
    "plan",
    scratch("block.stl"),
    "-o",
    scratch("native.zip"),
    "--pixels",
    "240x120",
    "--exposure-s",
    2.8,
    ...exactFlags(),
  );
  assert.equal(
    await planner.text(`${ERROR}/Corrected`),
    report.predicted.mean_surface_error_um.toFixed(1),
  );
  assert.equal(await planner.text("Exposure"), "2.8 s");

  // Layer 30 cuts the two widest channels, just under the 0.6 mm one's ceiling.
  const both = async (view) => {
    await planner.click(`view/${view}`);
    return [
      await planner.shares("pane/plain", COLOURS),
      await planner.shares("pane/chosen", COLOURS),
    ];
  };
  assert.equal(await planner.text("layer"), "30");
  const masks = await both("Mask");
  assert.ok(masks[0].white > 0.2 && masks[0].black > 0.2 && masks[1].white < masks[0].white - 0.02);
  const doses = await both("Dose");
  assert.ok(
    doses[0].noDose > 0.2 && doses[1].highDose > 0.1 && doses[1].highDose < doses[0].highDose,
  );
  const cures = await both("Cure");
  assert.ok(cures[0].overcured > 0.03 && cures[1].overcured < 0.003);
  const sections = await both("Section");
  assert.ok(sections[0].overcured > 0.003 && sections[1].overcured < sections[0].overcured / 5);
  await planner.click("view/3D");
  assert.ok((await planner.shares("model", COLOURS)).model > 0.1);

  const { name, bytes } = await planner.download("Export", "PNG stack (.zip)");
  assert.equal(name, "block.zip");
  const layers = readLayers(bytes);
  assert.deepEqual([layers.length, layers[0].width, layers[0].height], [60, 240, 120]);
  assert.equal(layers[10].greys[60 * 240 + 120], 255);
  assert.ok(largestDifference(layers, readLayers(readFileSync(scratch("native.zip")))) <= 1);
  const own = new RegExp(`^GET (blob:)?${server.url.origin}/`);
  assert.deepEqual(
    planner.requests.filter((request) => !own.test(request)),
    [],
  );
});

test("zooms, reads out, picks, steps through layers and orbits", async () => {
  await open();
  await planner.click("view/Mask");
  await planner.hover("pane/chosen");
  assert.match(
    await planner.text("read-out/Corrected"),
    /^grey 255, dose 34\.\d+ mJ\/cm² .* cured as designed/,
  );
  await planner.hover("pane/plain", 0.05, 0.05);
  assert.match(await planner.text("read-out/Plain"), /^grey 0, dose 0\.00 .* liquid/);

  assert.equal(await planner.text("scale bar"), "1 mm");
  await planner.hover("pane/plain");
  await planner.page.mouse.wheel(0, -1200);
  await planner.waitFor("scale bar", /µm/);
  await planner.settle();
  assert.equal((await planner.shares("pane/chosen", COLOURS)).black, 0);
  await planner.click("Fit");
  assert.equal(await planner.text("scale bar"), "1 mm");

  await planner.page.keyboard.press("ArrowUp");
  await planner.waitFor("layer", /^61$/);
  await planner.click("layer", 0.5, 0.999);
  assert.equal(await planner.text("layer"), "0");
  await planner.click("pane/plain", 0.5, 0.4);
  await planner.click("view/Section");
  assert.ok(Number(await planner.text("position")) < 535);
  await planner.click("show/Corrected");
  assert.equal(await planner.landmark("pane/plain"), undefined);

  await planner.click("view/3D");
  await planner.hover("model");
  const { model: before } = await planner.shares("model", COLOURS);
  const { x, y, width, height } = await planner.landmark("model");
  await planner.page.mouse.down();
  await planner.page.mouse.move(x + width / 2, y + height / 2 + 150, { steps: 3 });
  await planner.page.mouse.up();
  await planner.settle();
  assert.ok(Math.abs((await planner.shares("model", COLOURS)).model - before) > 0.01);
});

test("shows progress, answers while it plans, and keeps the old result on Cancel", async () => {
  await open();
  const before = await planner.text(`${ERROR}/Corrected`);
  await planner.type("scale", "5");
  await planner.type("layer_um", "10");
  await planner.click("Plan");
  await planner.waitFor("progress", /^Planning [1-9]/);
  await planner.click("view/Dose");
  assert.match(await planner.text("legend"), /dose/);
  await planner.click("Cancel");
  assert.equal((await planner.describe()).busy, false);
  assert.equal(await planner.text(`${ERROR}/Corrected`), before);
  assert.match(await planner.text("stale"), /Press Plan/);

  await planner.type("layer_um", "50");
  await planner.choose("Samples", "Pritchard's ladder");
  await planner.waitFor("Layers", /^100 of 50/);
});

test("explains bad input, and keeps the work", async () => {
  await open();
  await planner.drop("100%s <b>.stl", readFileSync(scratch("block.stl")).subarray(0, 500));
  await planner.waitFor("error", /^100%s <b>\.stl: the file is truncated/);
  assert.equal(await planner.text("model name"), "thread.stl");
  await planner.click("Dismiss");
  assert.equal(await planner.landmark("error"), undefined);

  await planner.type("exposure_s", "1");
  await planner.plan();
  assert.match(await planner.text("error"), /too weak to bond.*at least 1\.68 s/);
  await planner.type("exposure_s", "auto");
  await planner.type("scale", "50");
  await planner.plan();
  assert.match(await planner.text("error"), /larger than the vat/);
  await planner.type("dp_um", "deep");
  assert.match(await planner.text("problem/dp_um"), /not a number/);
  await planner.hover("blur_um");
  assert.match(await planner.text("tooltip"), /Gaussian/);
  assert.equal(await planner.text("Layers"), "120 of 50 µm");
});

test("saves and reopens a plan and a profile, and exports for the chosen printer", async () => {
  await open();
  await planner.drop("block.stl", readFileSync(scratch("block.stl")));
  await planner.waitFor("model name", /block/);
  await planner.choose("Printer", "Printer/prusa-sl1s");
  await planner.choose("Resin", "Resin/generic-clear");
  await planner.plan();
  assert.equal(await planner.text("bottom_layers"), "1");
  const job = await planner.download("Export", "Prusa SL1S (.sl1s)");
  writeFileSync(scratch(job.name), job.bytes);
  const { layers, pixels } = vatplanJson("inspect", scratch("block.sl1s"));
  assert.deepEqual([layers, pixels], [60, [1620, 2560]]);

  const RANGE = "Error on 9 in 10\nprinters, µm/Corrected";
  const error = await planner.text(RANGE);
  assert.match(error, /^\d/);
  const saved = await planner.download("Save", "Plan (.vatplan)");
  const resin = await planner.download("Save", "Resin profile (.json)");
  await planner.page.close();
  await open();
  await planner.drop(resin.name, resin.bytes);
  await planner.waitFor("dp_um", /^80 to .*570$/);
  await planner.drop(saved.name, saved.bytes);
  await planner.waitFor("model name", /block/);
  assert.equal(await planner.text("Printer"), "prusa-sl1s");
  assert.equal(await planner.text(RANGE), error);
});

test("fills the window at any size and pixel ratio", async () => {
  await open({ viewport: { width: 1200, height: 720 }, deviceScaleFactor: 2 });
  await planner.page.setViewportSize({ width: 1280, height: 740 });
  await planner.page.waitForFunction(() => document.querySelector("canvas").width === 2560);
  await planner.click("view/Cure");
  const { x, y, width, height } = await planner.landmark("Print");
  assert.deepEqual([x + width, y + height], [1280 - 14, 740 - 12]);
  assert.ok((await planner.shares("pane/chosen", COLOURS)).cured > 0.05);

  await planner.page.setViewportSize({ width: 1024, height: 700 });
  await planner.page.waitForFunction(() => document.querySelector("canvas").width === 2048);
  await planner.settle();
  const [lastButton, legend] = [await planner.landmark("Fit"), await planner.landmark("legend")];
  assert.ok(lastButton.x + lastButton.width <= legend.x + legend.width);
});

test("blends a part, and shows its subpixels and the gap", async () => {
  await open();
  await planner.choose("method", "method/lp2");
  await planner.plan();
  assert.equal(await planner.text("Wrong subpixels"), "0");
  await planner.click("view/Blend");
  assert.match(await planner.text("blend/plain"), /Gap -0\.\d+, \d{3,} wrong/);
  assert.match(await planner.text("blend/chosen"), /Gap 0\.\d+, 0 wrong/);
  assert.ok((await planner.shares("pane/plain", COLOURS)).overcured > 0.02);
  assert.equal((await planner.shares("pane/chosen", COLOURS)).overcured, 0);
});

test("corrects a continuous job with a dose region, and charts a column", async () => {
  await open({ viewport: { width: 1366, height: 1000 } });
  await planner.choose("Samples", "Pritchard's ladder");
  await planner.settle();
  await planner.choose("Printer", "Printer/generic-continuous");
  await planner.choose("Resin", "Resin/pritchard-clear");
  await planner.choose("method", "method/cure-through");
  await planner.click("Add a box");
  await planner.type("region 1/dose", "1.2");
  await planner.plan();
  assert.equal(await planner.text("Extra layers"), "4");
  assert.match(await planner.text("Dose in region 1"), /^1\.[12]/);
  await planner.click("view/Column");
  assert.ok((await planner.shares("column/chosen", { bound: is(110, 255, 170) })).bound > 0.002);
  const excess = async (side) => {
    await planner.hover(`column/${side}`, 0.43);
    const [, dose, most] = (await planner.text("column/tip")).match(/dose (\S+) .* to (\S+)/);
    return dose - most;
  };
  assert.ok((await excess("plain")) > 1);
  assert.ok((await excess("chosen")) <= 0, await planner.text("column/tip"));
});
