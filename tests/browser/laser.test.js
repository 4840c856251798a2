import assert from "node:assert/strict";
import { test } from "node:test";
import { launchChromium, Planner } from "../support/planner.js";
import { startServer } from "../support/program.js";

const is = (red, green, blue) => (rgb) =>
  Math.hypot(rgb[0] - red, rgb[1] - green, rgb[2] - blue) < 40;

test("fills a resin, plans a laser job, plays its paths and compares the patterns", async (context) => {
  const server = await startServer();
  const browser = await launchChromium();
  context.after(() => Promise.all([browser.close(), server.stop()]));
  const planner = await Planner.open(browser, server.url);
  await planner.click("tab/Scatter");
  await planner.waitFor("Escaped", /^23\.\d%/);
  await planner.settle();
  assert.ok(
    (await planner.shares("plot/Where photons end", { dots: is(157, 140, 255) })).dots > 0.01,
  );
  await planner.click("Fill the resin");
  await planner.click("tab/Plan");
  assert.equal(await planner.text("Resin"), "generic-filled");

  await planner.choose("Printer", "Printer/generic-laser");
  await planner.type("scale", "0.3");
  await planner.plan();
  await planner.click("view/Paths");
  const colours = { edge: is(230, 159, 0), contour: is(240, 228, 66) };
  const [aces, features] = [
    await planner.shares("pane/plain", colours),
    await planner.shares("pane/chosen", colours),
  ];
  assert.ok(
    aces.contour > 0.0005 && aces.edge === 0 && features.edge > 0.0005,
    JSON.stringify([aces, features]),
  );
  const whole = await planner.text("played");
  await planner.click("Play");
  assert.ok(parseInt(await planner.text("played")) < parseInt(whole));
  await planner.click("played", 0.001);
  assert.equal((await planner.shares("pane/chosen", colours)).edge, 0);

  await planner.click("Compare patterns");
  const { text } = await planner.waitFor("features/Error, µm");
  assert.equal(text, await planner.text("Typical, µm/features"));
  assert.ok(Number(text) < Number(await planner.text("aces/Error, µm")));
  const { name, bytes } = await planner.download("Export", "Common Layer Interface, binary (.cli)");
  assert.deepEqual(
    [name, String(bytes.subarray(0, 22))],
    ["thread.cli", "$$HEADERSTART\n$$BINARY"],
  );
  assert.deepEqual(planner.problems, []);
});
