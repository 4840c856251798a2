// The planner with no bridge: on a static host, offline, updated, and in another site's frame.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { gzipSync } from "node:zlib";
import { launchChromium, Planner } from "../support/planner.js";
import { ROOT } from "../support/program.js";
import { startStaticHost } from "../support/static_host.js";

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser.close());

test("the site is at most 3 MB compressed", () => {
  const site = join(ROOT, "build/site");
  const sizes = readdirSync(site).map((name) => gzipSync(readFileSync(join(site, name))).length);
  assert.ok(sizes.reduce((a, b) => a + b) <= 3e6);
});

test("under a sub-path it gets threads, updates itself whole, and works offline", async (context) => {
  const host = await startStaticHost(context);
  const planner = await Planner.open(browser, host.url);
  const { page } = planner;
  assert.equal(await page.evaluate(() => crossOriginIsolated), true);
  assert.equal(await planner.text("bridge status"), "No bridge");
  await planner.type("scale", "0.5");
  const version = () => page.evaluate(() => self.VATPLAN_SITE.version);
  const first = await version();

  appendFileSync(host.file("notices.txt"), "A later release.\n");
  const listing = join(ROOT, "cmake/write_site_list.cmake");
  execFileSync("cmake", [`-DSITE=${host.file()}`, "-P", listing]);
  await page.reload();
  await page.waitForSelector("text=A new version of Vatplan is ready");
  assert.equal(await version(), first);
  await page.reload();
  await page.waitForFunction((old) => (self.VATPLAN_SITE?.version ?? old) !== old, first);
  await planner.ready();
  assert.equal((await page.evaluate(() => caches.keys())).length, 1);

  host.stop();
  await page.context().setOffline(true);
  await page.reload();
  await planner.ready();
  assert.equal(await planner.text("scale"), "0.5");
  assert.match(await page.textContent("#status"), /^Planned thread/);
  const elsewhere = planner.requests.filter((request) => !request.includes(host.url.href));
  assert.deepEqual(elsewhere, []);
  assert.deepEqual(planner.problems, []);
  await page.close();
});

test("in another site's frame it plans on one thread", async (context) => {
  const host = await startStaticHost(context);
  writeFileSync(
    host.file("lecture.html"),
    `<link rel="icon" href="icon.svg"><body style="margin: 0">
     <iframe src="${host.url}#scale=0.5" width="1200" height="720" style="border: 0"></iframe>`,
  );
  const planner = await Planner.blank(browser);
  await planner.page.goto(`${host.url.href.replace("localhost", "127.0.0.1")}lecture.html`);
  planner.frame = planner.page.frames()[1];
  await planner.ready();
  assert.equal(await planner.frame.evaluate(() => crossOriginIsolated), false);
  assert.match(await planner.text("bridge status"), /^One thread/);
  const before = await planner.frame.textContent("#status");
  await planner.type("dp_um", "250");
  await planner.plan();
  const after = await planner.frame.textContent("#status");
  assert.match(after, /^Planned thread.* \d+ to \d+ µm/);
  assert.notEqual(after, before);
  await planner.click("tab/Learn");
  await planner.ready("picture/0");
  assert.deepEqual(planner.problems, []);
  await planner.page.close();
});

test("a browser without WebGL 2 is told so", async (context) => {
  const host = await startStaticHost(context);
  const { page, problems } = await Planner.blank(browser);
  await page.addInitScript(() => (HTMLCanvasElement.prototype.getContext = () => null));
  await page.goto(host.url.href);
  await page.waitForSelector("text=draws with WebGL 2");
  assert.deepEqual(problems, []);
  await page.close();
});
