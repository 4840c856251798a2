import assert from "node:assert/strict";
import { test } from "node:test";
import { launchChromium, Planner } from "../support/planner.js";
import { startServer } from "../support/program.js";

test("fits pasted cells, measures the virtual printer's spots, and saves both", async (context) => {
  const server = await startServer(["--virtual", "--optics", "imperfect", "--speed", 1e6]);
  const browser = await launchChromium();
  context.after(() => Promise.all([browser.close(), server.stop()]));
  const planner = await Planner.open(browser, server.url, { permissions: ["clipboard-write"] });
  await planner.click("tab/Calibrate");
  await planner.choose("step", "step/Working curve");
  await planner.page.evaluate(() =>
    navigator.clipboard.writeText("Time (s)\tDepth (mm)\n2\t0,1\n4\t0,2\n8\t0,3\n"),
  );
  await planner.page.keyboard.press("Control+V");
  await planner.waitFor("Dp", /^144\.3 µm/);
  await planner.click("Use in the profile");

  await planner.choose("step", "step/Spots");
  await planner.click("Measure");
  await planner.waitFor("Largest shift", /^[34]\.\d+ px/);
  await planner.settle();
  const { ellipses } = await planner.shares("panel map", {
    ellipses: (rgb) => rgb.every((part) => part > 200),
  });
  assert.ok(ellipses > 0.002, String(ellipses));
  await planner.click("Use in the profile");
  const { bytes } = await planner.download("Save", "Printer profile (.json)");
  assert.deepEqual(
    JSON.parse(bytes).library.spots.map(({ grey }) => grey),
    [192, 255],
  );
  await planner.click("tab/Plan");
  // The fit narrows the range to 5% either side.
  assert.equal(await planner.text("dp_um"), "137.1 to 151.5");
  assert.deepEqual(planner.problems, []);
});
