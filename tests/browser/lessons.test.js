// The Learn tab, by the mouse.
import assert from "node:assert/strict";
import { test } from "node:test";
import { withPlanner } from "../support/planner.js";

// What the sliders must read, and the cells to paint with each brush.
const ANSWERS = {
  Exposure: { sliders: { Exposure: "2.5 s", "Penetration depth": "290 µm" } },
  Blending: {
    sliders: { "White's dose": "2.6 × Ec" },
    strokes: {
      "255 grey": [
        [11, 6],
        [11, 4],
      ],
      "0 grey": [
        [2, 5],
        [5, 5],
        [5, 7],
        [1, 7],
      ],
      "130 grey": [[6, 6]],
    },
  },
  "Cure-through": { sliders: { "Penetration depth": "100 µm" } },
  Projector: { sliders: { "Loss in the corners": "36 %", "Tilt from left to right": "16 %" } },
  Photons: { sliders: { "Refractive index": "1.5 " } },
  Race: { sliders: { "Line spacing": "60 µm", "Chess cell": "3 mm" } },
};

/** Drags the slider, by bisection, until it reads as wanted. */
async function slideTo(planner, label, wanted) {
  const name = `slider/${label}`;
  await planner.hover(name);
  await planner.page.mouse.down();
  await planner.settle();
  let [low, high] = [0, 1];
  for (let round = 0; round < 10 && (await planner.text(name)) !== wanted; ++round) {
    const middle = (low + high) / 2;
    await planner.hover(name, middle);
    if (parseFloat(await planner.text(name)) < parseFloat(wanted)) low = middle;
    else high = middle;
  }
  await planner.page.mouse.up();
  await planner.settle();
  assert.equal(await planner.text(name), wanted);
}

test("each lesson responds, and its challenge fails and then passes", () =>
  withPlanner(async (planner) => {
    await planner.click("tab/Learn");
    const figures = async () => planner.page.screenshot({ clip: await planner.landmark("view") });
    for (const [lesson, { sliders, strokes = {} }] of Object.entries(ANSWERS)) {
      await planner.click(`lesson/${lesson}`);
      assert.equal(await planner.text("challenge"), "Not yet", lesson);
      const before = await figures();
      for (const slider of Object.entries(sliders)) await slideTo(planner, ...slider);
      for (const [brush, cells] of Object.entries(strokes)) {
        assert.equal(await planner.text("challenge"), "Not yet");
        await slideTo(planner, "Brush", brush);
        for (const [x, y] of cells)
          await planner.click("picture/0", (x + 0.5) / 12, (y + 0.5) / 12);
      }
      assert.equal(await planner.text("challenge"), "Solved", lesson);
      assert.ok(!before.equals(await figures()), lesson);
    }
    await planner.click("Start again");
    assert.equal(await planner.text("challenge"), "Not yet");
  }));
