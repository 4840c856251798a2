// Times a plan in Chromium, from pressing Plan to seeing the result:
//   node tests/bench/browser.js PART.stl [SETTING=VALUE...]
import { launchChromium, Planner } from "../support/planner.js";
import { startServer } from "../support/program.js";

const [part, ...settings] = process.argv.slice(2);
const server = await startServer();
const browser = await launchChromium();
try {
  const planner = await Planner.open(browser, server.url);
  await planner.openFile(part);
  await planner.waitFor("model");
  for (const setting of settings) await planner.type(...setting.split("="));
  await planner.page.evaluate(() => {
    window.longestTaskMs = 0;
    new PerformanceObserver((list) => {
      window.longestTaskMs = Math.max(
        window.longestTaskMs,
        ...list.getEntries().map((task) => task.duration),
      );
    }).observe({ type: "longtask" });
  });
  const start = performance.now();
  await planner.plan();
  console.log({
    seconds: (performance.now() - start) / 1000,
    longestTaskMs: await planner.page.evaluate(() => window.longestTaskMs),
    memoryMb: (await planner.describe()).memory_mb,
    status: await planner.page.textContent("#status"),
  });
} finally {
  await browser.close();
  await server.stop();
}
