import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { DRAWING, ELL_OBJ, TETRAHEDRON } from "../support/files.js";
import { EXACT_LINK, withPlanner } from "../support/planner.js";
import { exactFlags, scratchFolder, vatplan, vatplanJson } from "../support/program.js";

const scratch = scratchFolder();

test("shows what a sliced job cures, finds its faults, corrects it and gives it back", () =>
  withPlanner(async (planner) => {
    vatplan("sample", "channels", "-o", scratch("block.stl"));
    const flags = ["--pixels", "300x200", "--mirror-x", "--lift-mm", 8, "--method", "coverage"];
    vatplanJson("plan", scratch("block.stl"), "-o", scratch("job.ctb"), ...flags);
    await planner.drop("job.ctb", readFileSync(scratch("job.ctb")));
    await planner.waitFor("stale", /as it came/);
    assert.match(await planner.text("check/closes"), /gaps? predicted to close/);
    await planner.click("check/closes");
    assert.deepEqual([await planner.text("layer"), await planner.text("view/Cure")], ["20", "on"]);

    await planner.plan();
    assert.equal(await planner.text("checks"), "nothing found");
    const { name, bytes } = await planner.download("Export", "ChiTuBox CTB (.ctb)");
    writeFileSync(scratch("back.ctb"), bytes);
    assert.equal(name, "job.ctb");
    assert.deepEqual(
      vatplanJson("inspect", scratch("back.ctb")),
      vatplanJson("inspect", scratch("job.ctb")),
    );
    const { predicted } = vatplanJson(
      "simulate",
      scratch("back.ctb"),
      "--target",
      scratch("block.stl"),
      ...exactFlags(),
    );
    assert.ok(predicted.mean_surface_error_um < 3);

    await planner.drop("drawing.svg", DRAWING);
    await planner.waitFor("extrude_mm");
    await planner.type("extrude_mm", "0.4");
    await planner.waitFor("model", /× 0\.4 mm/);

    writeFileSync(scratch("ell.obj"), ELL_OBJ);
    writeFileSync(scratch("t.stl"), TETRAHEDRON);
    await planner.openFile([scratch("ell.obj"), scratch("t.stl")]);
    await planner.waitFor("model name", /2 parts/);
    await planner.type("scale", "0.5");
    await planner.choose("Parts", "Lay flat");
    await planner.waitFor("model", /× 2\.598 mm/);
    await planner.choose("Parts", "Duplicate");
    await planner.waitFor("part", /^3: t\.stl/);
    await planner.choose("Parts", "Remove");
    await planner.choose("Parts", "Remove");
    await planner.waitFor("model", /^2 × 2 × 2 mm/);
  }, `#v=2&sample=thread&pixels=300x200&${EXACT_LINK}`));
