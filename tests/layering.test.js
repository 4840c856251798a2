// Which folder may include which, as docs/architecture.md has it.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT } from "./support/program.js";

const layout = readFileSync(join(ROOT, "docs/architecture.md"), "utf8").match(/^\| `.*?\|/gm);
const FOLDERS = layout.join().match(/(?<=`)(core|bridge|web)\/\w+(?=`)/g);

const PLATFORM_HEADER =
  /^(emscripten|GL|sys\/|unistd|fcntl|poll|spawn|libserialport|httplib|imgui|filesystem|[fi]o?stream)/;

/** What is wrong with one file including another, if anything. */
function fault(file, line) {
  const [, mark, header] = line.match(/^\s*#\s*include ([<"])(.*)[>"]/) ?? [];
  if (!header) return "";
  const [top] = file.split("/");
  if (mark === "<")
    return top === "core" && PLATFORM_HEADER.test(header) ? "the core has no platform" : "";
  const [headerTop] = header.split("/");
  if (!["core", top].includes(headerTop)) return `${top} may not include ${headerTop}`;
  const rank = (path) => FOLDERS.indexOf(path.split("/", 2).join("/"));
  // The files directly in web/ put the parts together.
  if (file.split("/").length === 2) return "";
  if (rank(file) < 0) return "its folder is not in the layout";
  return rank(header) >= 0 && rank(header) <= rank(file) ? "" : "that folder comes later";
}

test("the check knows a fault when it sees one", () => {
  assert.ok(fault("core/base/a.h", '#include "core/plan/plan.h"'));
  assert.ok(fault("web/ui/a.h", '#include "bridge/system/files.h"'));
  assert.ok(fault("core/plan/a.h", "#include <unistd.h>"));
  assert.ok(fault("core/new/a.h", '#include "core/base/box.h"'));
});

test("each folder includes only those before it", () => {
  const faults = [];
  for (const top of ["core", "bridge", "web"]) {
    const names = readdirSync(join(ROOT, top), { recursive: true });
    for (const file of names
      .filter((name) => /\.(h|cpp)$/.test(name))
      .map((name) => `${top}/${name}`)) {
      for (const line of readFileSync(join(ROOT, file), "utf8").split("\n")) {
        if (fault(file, line)) faults.push(`${file}: ${line}: ${fault(file, line)}`);
      }
    }
  }
  assert.deepEqual(faults, []);
});
