// Times the planner in Chromium, and prints the figures as JSON.
//   node tests/bench/browser.js part.stl pixels/0=11520 exposure_s=2.5 ...
// The printer is exact, unless RANGES=1.
// With READ_BACK=1 the page waits for each frame's pixels, as it does where Chromium composites in
// software.
import { EXACT_LINK, launchChromium, Planner } from "../support/planner.js";
import { startServer } from "../support/program.js";

const [part, ...settings] = process.argv.slice(2);
const server = await startServer();
const browser = await launchChromium({ readBack: Boolean(process.env.READ_BACK) });
const planner = await Planner.open(browser, server.url + (process.env.RANGES ? "" : `#${EXACT_LINK}`));
const { page } = planner;
page.setDefaultTimeout(3_600_000);

/** The median time from the last input event until a frame shows what `wanted` gives for a round. */
async function responseMs(act, wanted) {
  const times = [];
  for (let round = 0; round < 7; ++round) {
    const shown = page.evaluate(async (text) => {
      let start = Infinity;
      addEventListener("keydown", (event) => (start = event.timeStamp), {
        capture: true,
        once: true,
      });
      const shows = () => {
        const { shown, preview } = window.vatplan.describe().landmarks;
        return shown?.text === text && preview?.text !== "solving";
      };
      for (let left = false; !(left && shows()); left ||= !shows())
        await new Promise((go) => setTimeout(go, 2));
      return performance.now() - start;
    }, wanted(round));
    await page.waitForTimeout(100);
    await act(round);
    times.push(await shown);
    await planner.settle();
  }
  return Math.round(times.sort((a, b) => a - b)[3]);
}

await planner.openFile(part);
await planner.waitFor("model");
await planner.settle();
for (const setting of settings) await planner.type(...setting.split("="));
await page.evaluate(() => {
  window.longestTaskMs = 0;
  new PerformanceObserver((list) => {
    window.longestTaskMs = Math.max(
      window.longestTaskMs,
      ...list.getEntries().map((task) => task.duration),
    );
  }).observe({ type: "longtask" });
});
await planner.hover("Plan");
const start = performance.now();
await planner.click("Plan");
await page.waitForFunction(
  () => /^Planned|:/.test(document.querySelector("#status").textContent),
  null,
  { polling: 100 },
);
const figures = {
  seconds: Math.round((performance.now() - start) / 100) / 10,
  status: await page.textContent("#status"),
  // The browser reports only tasks of 50 ms or more.
  longest_task_ms: await page.evaluate(() => window.longestTaskMs),
  memory_mb: (await planner.describe()).memory_mb,
};

await planner.settle();
await planner.click("view/Mask");
await planner.settle();
const layer = Number(await planner.text("layer"));
figures.slider_ms = await responseMs(
  () => page.keyboard.press("ArrowUp"),
  (round) => `result ${layer + round + 1}`,
);
await planner.type("exposure_s", "2.6");
await planner.settle();
await planner.click("exposure_s");
await page.keyboard.press("End");
await planner.settle();
figures.preview_ms = await responseMs(
  () => page.keyboard.press("1"),
  () => `preview ${layer + 7}`,
);
console.log(JSON.stringify(figures));
await browser.close();
await server.stop();
