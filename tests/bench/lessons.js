// The median time that the core takes in Chromium to answer a lesson's slider.
import { withPlanner } from "../support/planner.js";

await withPlanner(async (planner) => {
  const named = async (kind) =>
    Object.keys((await planner.describe()).landmarks).filter((name) => name.startsWith(kind));
  await planner.click("tab/Learn");
  for (const lesson of await named("lesson/")) {
    await planner.click(lesson);
    const slider = (await named("slider/")).at(-1);
    const times = [];
    for (const share of [0.1, 0.3, 0.5, 0.7, 0.9]) {
      await planner.click(slider, share);
      times.push(Number(await planner.text("answer ms")));
    }
    console.log(`${lesson}: ${times.sort((a, b) => a - b)[2]} ms`);
  }
});
