// Drives the planner in Chromium with the mouse and keyboard, finding controls by their landmarks.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { PNG } from "pngjs";
import { startServer } from "./program.js";

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 180_000);

/** The part of a link that gives all six figures, as `exactFlags` does. */
export const EXACT_LINK =
  "irradiance_mw_cm2=4&ec_mj_cm2=5&dp_um=170&blur_um=25&gamma=1&retention=1";

/** Without a graphics card, `readBack` is cheaper, but makes the page wait for each frame. */
export function launchChromium({ readBack = true } = {}) {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: [
      "--use-angle=swiftshader",
      "--enable-unsafe-swiftshader",
      "--disable-quic",
      ...(readBack ? ["--disable-gpu-compositing"] : []),
    ],
  });
}

/** Runs the steps on a planner from a new bridge, and fails on any error in its console. */
export async function withPlanner(steps, fragment = "") {
  const server = await startServer();
  const browser = await launchChromium();
  try {
    const planner = await Planner.open(browser, server.url + fragment);
    await steps(planner);
    assert.deepEqual(planner.problems, []);
  } finally {
    await browser.close();
    await server.stop();
  }
}

export class Planner {
  /** Resolves once the first sample is planned and drawn. */
  static async open(browser, url, options = {}) {
    const planner = await Planner.blank(browser, options);
    await planner.page.goto(String(url));
    await planner.ready();
    return planner;
  }

  static async blank(browser, options = {}) {
    const context = await browser.newContext({
      viewport: { width: 1366, height: 768 },
      ...options,
    });
    const page = await context.newPage();
    page.setDefaultTimeout(PATIENCE_MS);
    return new Planner(page);
  }

  constructor(page) {
    this.page = page;
    // Where the planner runs: the page, or a frame in its top left corner.
    this.frame = page;
    this.problems = [];
    this.requests = [];
    page.on(
      "console",
      (message) => message.type() === "error" && this.problems.push(message.text()),
    );
    page.on("pageerror", (error) => this.problems.push(String(error)));
    page.on("request", (request) => this.requests.push(`${request.method()} ${request.url()}`));
  }

  async ready(landmark = "pane/chosen") {
    await this.waitFor(landmark);
    await this.settle();
  }

  describe() {
    return this.frame.evaluate(() => window.vatplan.describe());
  }

  async landmark(name) {
    return (await this.describe()).landmarks[name];
  }

  async text(name) {
    return (await this.landmark(name))?.text;
  }

  async waitFor(name, pattern = /(?:)/) {
    await this.frame.waitForFunction(
      ([wanted, source]) => {
        const found = window.vatplan?.describe()?.landmarks[wanted];
        return found && new RegExp(source).test(found.text);
      },
      [name, pattern.source],
      { polling: 50 },
    );
    return this.landmark(name);
  }

  /** Waits until the input so far is handled, the views are drawn and, if `idle`, no task runs. */
  async settle(idle = true) {
    await this.frame.evaluate(async (mustBeIdle) => {
      for (let calm = 0; calm < 3;) {
        await new Promise(requestAnimationFrame);
        const { settled, busy } = window.vatplan.describe();
        calm = settled && !(mustBeIdle && busy) ? calm + 1 : 0;
      }
    }, idle);
  }

  /** `across` and `down` are shares of the landmark's size. */
  async hover(name, across = 0.5, down = 0.5) {
    const { x, y, width, height } = await this.waitFor(name);
    await this.page.mouse.move(x + across * width, y + down * height);
    await this.settle(false);
  }

  async click(name, across, down) {
    await this.hover(name, across, down);
    await this.page.mouse.down();
    await this.page.mouse.up();
    await this.settle(false);
  }

  async type(name, text) {
    await this.click(name);
    await this.page.keyboard.type(text);
    await this.page.keyboard.press("Enter");
    await this.settle(false);
  }

  async choose(menu, entry) {
    await this.click(menu);
    await this.click(entry);
  }

  async plan() {
    await this.click("Plan");
    await this.settle();
  }

  async openFile(path) {
    const chooser = this.page.waitForEvent("filechooser");
    await this.click("Open");
    await (await chooser).setFiles(path);
  }

  async drop(name, bytes) {
    await this.page.evaluate(
      ([fileName, base64]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(
          new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], fileName),
        );
        const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
        document.querySelector("canvas").dispatchEvent(event);
      },
      [name, Buffer.from(bytes).toString("base64")],
    );
  }

  async download(menu, entry) {
    const started = this.page.waitForEvent("download");
    await this.choose(menu, entry);
    const download = await started;
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** The share of a landmark's drawn pixels that each test, given [red, green, blue], accepts. */
  async shares(name, tests) {
    const { data } = PNG.sync.read(await this.page.screenshot({ clip: await this.landmark(name) }));
    const shares = {};
    for (const [key, accepts] of Object.entries(tests)) {
      let count = 0;
      for (let i = 0; i < data.length; i += 4) count += accepts(data.subarray(i, i + 3)) ? 1 : 0;
      shares[key] = count / (data.length / 4);
    }
    return shares;
  }
}
