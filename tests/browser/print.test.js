// The Print tab: Chromium, to HTTP, to the drivers, to the virtual vat.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { Bridge, jsonLines } from "../support/bridge.js";
import { launchChromium, Planner } from "../support/planner.js";
import { startStaticHost } from "../support/static_host.js";

const TINTED = { part: ([red, , blue]) => blue > 60 && blue > red };
const MASK = { white: (rgb) => rgb.every((value) => value === 255) };

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser.close());

async function open(context, url) {
  const bridge = await Bridge.start(["--virtual", "--speed", 1e6]);
  const planner = await Planner.open(browser, url ?? bridge.url);
  context.after(async () => {
    await planner.page.close();
    await bridge.stop();
  });
  return { bridge, planner };
}

async function assertCuredAsPredicted(bridge, planner) {
  await planner.waitFor("headline", /^Finished after 120 of 120/);
  const { cured_mm3 } = await bridge.must("GET", "/virtual");
  const { predicted_mm3 } = (await bridge.status()).plan;
  assert.ok(predicted_mm3 > 40 && Math.abs(cured_mm3 / predicted_mm3 - 1) < 0.01, `${cured_mm3}`);
  await planner.waitFor("vat caption", RegExp(`^${cured_mm3.toFixed(2)} mm³ cured`));
  assert.deepEqual(planner.problems, []);
}

test("prints masks through pause, Stop and recovery, and shows the part growing", async (context) => {
  const { bridge, planner } = await open(context);
  await planner.waitFor("bridge status", /^Virtual printer: not connected/);
  await planner.click("Print");
  await planner.waitFor("sent plan", /^thread\.vatplan/);
  await planner.choose("stage/protocol", "stage/protocol/grbl");
  await planner.choose("stage/port/list", "stage/port/list/virtual-stage");
  await planner.type("stage/park_mm", "7,5");
  await planner.click("Save settings");
  await planner.settle();
  await planner.click("Connect");
  await planner.waitFor("Disconnect");
  const { stage } = await bridge.must("GET", "/machine");
  assert.deepEqual([stage.protocol, stage.park_mm], ["grbl", 7.5]);

  await planner.click("speed/10×");
  await planner.settle();
  await planner.click("Start");
  await planner.waitFor("headline", /^Printing layer [3-9]/);
  await planner.click("Pause");
  await planner.waitFor("headline", /^Paused/);
  await planner.waitFor("vat");
  await planner.waitFor("printed layer");
  assert.equal(await planner.text("light"), "off");
  const early = await planner.shares("vat", TINTED);
  assert.ok((await planner.shares("printed layer", MASK)).white > 0.2);

  await planner.click("Resume");
  await planner.click("tab/Plan");
  await planner.click("STOP");
  await planner.click("tab/Print");
  await planner.waitFor("fault", /Emergency stop/);
  await planner.click("speed/Most");
  await planner.settle();
  await planner.click("Go on");
  await assertCuredAsPredicted(bridge, planner);
  assert.ok(early.part > 0.1 && (await planner.shares("vat", TINTED)).part > 1.2 * early.part);

  const downloading = planner.page.waitForEvent("download");
  await planner.click("Download log");
  assert.equal(jsonLines(readFileSync(await (await downloading).path())).at(-1).event, "finished");
  await planner.click("+1 mm");
  await planner.waitFor("Height", /^14\.500 mm/);
  await planner.settle();
  await planner.click("Read sensor");
  await planner.waitFor("sensor reading", /^\d+ µs/);

  await planner.click("speed/1×");
  await planner.settle();
  await planner.choose("Start", "Yes, start");
  await planner.waitFor("Pause");
  await planner.choose("Abort", "Abort the job");
  await planner.click("speed/Most");
  await planner.waitFor("headline", /^Aborted after/);
});

test("prints a laser job, which goes on while the browser is closed", async (context) => {
  const { bridge, planner } = await open(context);
  await planner.choose("Printer", "Printer/generic-laser");
  await planner.plan();
  assert.ok((await planner.landmark("hatch_um")) && !(await planner.landmark("blur_um")));
  await planner.click("Print");
  await planner.waitFor("Layers", /laser/);
  await planner.click("speed/1×");
  await planner.settle();
  await planner.click("Start");
  await planner.waitFor("headline", /^Printing layer/);
  await planner.page.close();
  assert.equal((await bridge.status()).job.state, "printing");
  await bridge.must("PUT", "/virtual", { speed: 1e6 });

  const again = await Planner.open(browser, bridge.url);
  await again.click("tab/Print");
  await assertCuredAsPredicted(bridge, again);
  await bridge.stop();
  await again.waitFor("pairing", /lost/);
  await again.page.close();
});

test("a planner on another site pairs once the bridge's own page allows it", async (context) => {
  const host = await startStaticHost(context);
  const site = host.url.origin;
  const { bridge, planner } = await open(context, host.url);
  assert.equal(await planner.text("bridge status"), "No bridge");
  assert.deepEqual(
    planner.requests.filter((request) => !request.includes(site)),
    [],
  );

  await planner.click("tab/Print");
  await planner.type("bridge address", "printer.example:80");
  await planner.click("Pair");
  await planner.waitFor("pairing", /Give the address/);
  await planner.type("bridge address", String(bridge.url));
  await planner.click("Pair");
  const opening = planner.page.context().waitForEvent("page");
  await planner.click("Open the bridge's page");
  const consent = await opening;
  assert.equal(await consent.textContent("#sites strong"), site);
  assert.equal(await planner.text("pairing"), "waiting");
  await consent.click("text=Allow >> nth=-1");
  await planner.page.bringToFront();
  await planner.click("Send plan");
  await planner.waitFor("sent plan");
  assert.equal((await bridge.status()).plan.layers, 120);
  assert.deepEqual(planner.problems, []);
});
