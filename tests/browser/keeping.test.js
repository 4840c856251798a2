// Work that outlives the page: storage, links, undoing and saved views. Also paste and touch.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { PNG } from "pngjs";
import { launchChromium, Planner } from "../support/planner.js";
import { ROOT, startServer } from "../support/program.js";

const TETRAHEDRON = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
// A small part, so that a page starts quickly.
const QUICK = "#sample=thread&scale=0.4";

let browser, server;
before(async () => ([browser, server] = await Promise.all([launchChromium(), startServer()])));
after(() => Promise.all([browser.close(), server.stop()]));

async function open(context, fragment = QUICK, options = {}, landmark = undefined) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const planner = await Planner.blank(browser, { permissions, ...options });
  context.after(async () => {
    await planner.page.close();
    assert.deepEqual(planner.problems, []);
  });
  await planner.page.goto(server.url + fragment);
  await planner.ready(landmark);
  return planner;
}

const texts = (planner, ...names) => Promise.all(names.map((name) => planner.text(name)));
const allStored = ({ page }) => page.evaluate(async () => (await import("./storage.js")).stored());

/** Puts the bytes in storage behind the planner's back, and starts it again. */
async function reloadWith({ page }, entries) {
  const body = '<link rel="icon" href="icon.svg">';
  await page.route("**/blank", (route) => route.fulfill({ contentType: "text/html", body }));
  await page.goto(`${server.url}blank`);
  await page.evaluate(
    async (pairs) => {
      const opening = indexedDB.open("vatplan:/", 1);
      await new Promise((done) => (opening.onsuccess = done));
      const writing = opening.result.transaction("work", "readwrite");
      for (const [key, bytes] of pairs)
        writing.objectStore("work").put(Uint8Array.from(bytes), key);
      await new Promise((done) => (writing.oncomplete = done));
    },
    entries.map(([key, bytes]) => [key, [...bytes]]),
  );
  await page.goto(server.url.href);
}

test("a model, its settings and the view survive a reload and a lost GL context", async (context) => {
  const planner = await open(context);
  await planner.drop("wedge.obj", TETRAHEDRON);
  await planner.waitFor("model name", /wedge/);
  await planner.settle();
  await planner.type("dp_um", "210");
  await planner.plan();
  await planner.click("view/Dose");
  await planner.page.keyboard.press("ArrowUp");
  await planner.settle();
  const state = () => texts(planner, "model name", "dp_um", "layer", "shown", "pane/chosen");
  const expected = await state();
  await allStored(planner);
  await planner.page.reload();
  await planner.ready();
  assert.deepEqual(await state(), expected);

  await planner.page.evaluate(() => {
    window.loser = document
      .querySelector("canvas")
      .getContext("webgl2")
      .getExtension("WEBGL_lose_context");
    window.loser.loseContext();
  });
  await planner.page.waitForSelector("text=took away the graphics");
  const reloaded = planner.page.waitForEvent("load");
  await planner.page.evaluate(() => window.loser.restoreContext());
  await reloaded;
  await planner.ready();
  assert.deepEqual(await state(), expected);
});

test("version 1 of the storage opens, and a later version is left as it is", async (context) => {
  const planner = await open(context);
  const [model, state] = ["model.zip", "state.json"].map((name) =>
    readFileSync(join(ROOT, "tests/browser/stored/v1", name)),
  );
  await reloadWith(planner, [
    ["model", model],
    ["state", state],
  ]);
  await planner.ready();
  assert.deepEqual(await texts(planner, "model name", "dp_um", "shown"), [
    "wedge.obj",
    "210",
    "result 11",
  ]);

  const later = JSON.stringify({ ...JSON.parse(state), version: 99 });
  await reloadWith(planner, [["state", Buffer.from(later)]]);
  await planner.ready();
  assert.match(await planner.text("error"), /cannot be opened.*99.*stays stored/);
  const kept = await planner.page.evaluate(async () =>
    new TextDecoder().decode(await (await import("./storage.js")).load("state")),
  );
  assert.equal(kept, later);
});

test("a link restores the sample, settings, view and lesson in another browser", async (context) => {
  const copyLink = async (planner) => {
    await planner.choose("More", "Copy a link");
    return new URL(await planner.page.evaluate(() => navigator.clipboard.readText())).hash;
  };
  const teacher = await open(context, "#v=1&sample=ladder&resin=generic-clear&scale=0.5");
  await teacher.type("blur_um", "31");
  await teacher.plan();
  await teacher.click("view/Cure");
  await teacher.page.keyboard.press("ArrowDown");
  await teacher.choose("More", "Projector theme");
  const names = ["model name", "Resin", "scale", "blur_um", "layer", "pane/chosen"];
  const student = await open(context, await copyLink(teacher));
  assert.deepEqual(await texts(student, ...names), await texts(teacher, ...names));
  assert.deepEqual(await texts(student, "model name", "blur_um"), ["ladder.stl", "31"]);
  const { light } = await student.shares("view", { light: (rgb) => rgb.every((c) => c > 200) });
  assert.ok(light > 0.05);

  await teacher.click("tab/Learn");
  await teacher.click("lesson/Cure-through");
  await teacher.click("slider/Penetration depth", 0.05);
  await student.page.goto(server.url + (await copyLink(teacher)));
  await student.waitFor("challenge", /Solved/);
  await student.settle();

  await student.page.goto(`${server.url}#blur_um=wide`);
  await student.waitFor("error", /link cannot be followed: blur_um/);
});

test("undo, redo, paste and planning work from the keyboard", async (context) => {
  const planner = await open(context);
  const press = async (keys) => {
    await planner.page.keyboard.press(keys);
    await planner.settle();
    return texts(planner, "model name", "dp_um");
  };
  await planner.page.evaluate(() => navigator.clipboard.writeText("222"));
  await planner.click("dp_um");
  await press("Control+v");
  assert.deepEqual(await press("Enter"), ["thread.stl", "222"]);
  await planner.drop("wedge.obj", TETRAHEDRON);
  await planner.ready();
  await planner.waitFor("model name", /wedge/);
  await planner.settle();
  assert.deepEqual(await press("Control+z"), ["thread.stl", "222"]);
  assert.deepEqual(await press("Control+z"), ["thread.stl", "80 to 200"]);
  assert.deepEqual(await press("Control+Shift+Z"), ["thread.stl", "222"]);
  await press("Control+Enter");
  assert.match(await planner.page.textContent("#status"), /^Planned thread/);
});

test("a view saves as PNG, its plots as CSV, and the plan as one HTML page", async (context) => {
  const planner = await open(context);
  const { width, height } = await planner.landmark("view");
  const picture = PNG.sync.read((await planner.download("Save", "This view (.png)")).bytes);
  assert.deepEqual([picture.width, picture.height], [width, height]);
  assert.ok(picture.data.includes(Buffer.from([230, 159, 0, 255])), "overcure is drawn");

  const csv = String((await planner.download("Save", "Its plots' data (.csv)")).bytes);
  const rows = csv.trim().split(/\r?\n/);
  assert.ok(rows.length > 100);
  assert.ok(rows.slice(1).every((row) => Number.isFinite(Number(row.split(",").at(-1)))));

  const report = await planner.download("Save", "Report (.html)");
  const { page, requests } = await Planner.blank(browser);
  await page.setContent(String(report.bytes));
  const [predicted] = (await planner.page.textContent("#status")).match(/\d+ to \d+(?= µm)/);
  assert.ok((await page.textContent("body")).includes(predicted));
  assert.ok(await page.evaluate(() => document.images[0].naturalWidth > 100));
  assert.deepEqual(requests, []);
  await page.close();
});

test("on a small touch screen, a tap chooses and edits, and a pinch zooms", async (context) => {
  const screen = { hasTouch: true, viewport: { width: 1024, height: 700 }, deviceScaleFactor: 1.5 };
  const planner = await open(context, QUICK, screen);
  const { page } = planner;
  const centre = async (name) => {
    const { x, y, width, height } = await planner.landmark(name);
    return [x + width / 2, y + height / 2];
  };
  await page.touchscreen.tap(...(await centre("view/Mask")));
  await planner.settle();
  const lit = async () => (await planner.shares("pane/chosen", { lit: ([red]) => red > 250 })).lit;
  const before = await lit();
  const [x, y] = await centre("pane/chosen");
  const devtools = await page.context().newCDPSession(page);
  for (const [type, apart] of [
    ["touchStart", 90],
    ["touchMove", 60],
    ["touchMove", 45],
    ["touchEnd"],
  ]) {
    const touchPoints = apart ? [-apart, apart].map((by, id) => ({ x, y: y + by, id })) : [];
    await devtools.send("Input.dispatchTouchEvent", { type, touchPoints });
    await planner.settle();
  }
  const shrunk = (await lit()) / before;
  assert.ok(shrunk > 0.2 && shrunk < 0.3, `half the size has ${shrunk} of the area`);

  page.once("dialog", (dialog) => dialog.accept("33.5"));
  await page.touchscreen.tap(...(await centre("blur_um")));
  await planner.waitFor("blur_um", /^33\.5$/);
});

test("stored profiles, readings and links open, and a later release's stay stored", async (context) => {
  const planner = await open(context, `${QUICK}&v=3&shrinkage_percent=1,1,0`);
  const { bytes } = await planner.download("Save", "Resin profile (.json)");
  assert.deepEqual(JSON.parse(bytes).shrinkage_percent, [1, 1, 0]);
  const stored = (key) => readFileSync(join(ROOT, `tests/browser/stored/v1/${key}.json`), "utf8");
  const entries = (change) =>
    ["shelf", "readings"].map((key) => [key, Buffer.from(change(stored(key)))]);
  await reloadWith(planner, entries(String));
  await planner.ready();
  await planner.choose("Printer", "Printer/Attic");
  await planner.click("tab/Calibrate");
  await planner.choose("Resin", "Resin/Grey bottle");
  assert.deepEqual(await texts(planner, "reading/A", "reading/F"), ["1,15", "8"]);

  await allStored(planner);
  await reloadWith(planner, entries((text) => text.replace('"version":1', '"version":99')));
  await planner.ready("step");
  assert.match(await planner.text("error"), /cannot be opened.*99.*stay stored/);
  await planner.type("reading/A", "2");
  await planner.click("Resin menu");
  await planner.click("Save under this name");
  await planner.settle();
  await allStored(planner);
  for (const key of ["shelf", "readings"]) {
    const text = await planner.page.evaluate(
      async (own) => new TextDecoder().decode(await (await import("./storage.js")).load(own)),
      key,
    );
    assert.equal(JSON.parse(text).version, 99);
  }
});
