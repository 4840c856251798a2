// The tarball, unpacked away from the checkout.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { ROOT, scratchFolder } from "../support/program.js";

const at = scratchFolder();
const run = (program, ...args) =>
  execFileSync(program, args, {
    cwd: at(),
    encoding: "utf8",
    stdio: "pipe",
    env: { ...process.env, XDG_STATE_HOME: at("state") },
  });
const installed = (path) => at(`installed/${path}`);

before(() => {
  run("cpack", "--config", join(ROOT, "build/native/CPackConfig.cmake"), "-G", "TGZ", "-B", at());
  const tarball = readdirSync(at()).find((name) => name.endsWith(".tar.gz"));
  run("tar", "xf", tarball, "--one-top-level=installed", "--strip-components=1");
});

test("the example builds against the library, and the program prints its plan", () => {
  const example = installed("share/doc/vatplan/docs/example");
  run("cmake", "-S", example, "-B", "example", `-DCMAKE_PREFIX_PATH=${installed("")}`);
  run("cmake", "--build", "example");
  assert.ok(parseFloat(run("example/example")) < 10);
  const printed = run(
    installed("bin/vatplan"),
    "print",
    "ladder.vatplan",
    "--virtual",
    "--speed",
    "1e6",
  );
  assert.match(
    printed,
    /finished, 100 of 100 layers.*\nPredicted +(\S+) .*\nIn the virtual vat +\1 /,
  );
});

test("the man page and the completions know the commands and their flags", () => {
  const page = readFileSync(installed("share/man/man1/vatplan.1"), "utf8");
  assert.match(page, /^\.TH VATPLAN 1/);
  assert.match(page.replaceAll("\\", ""), /--full-prediction/);
  const complete = (...words) =>
    run(
      "bash",
      "-c",
      `. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
       _vatplan vatplan "\${@: -1}" "\${@: -2:1}"; echo "\${COMPREPLY[*]}"`,
      installed("share/bash-completion/completions/vatplan"),
      "vatplan",
      ...words,
    ).trim();
  assert.equal(complete("sim"), "simulate");
  assert.equal(complete("plan", "--full"), "--full-prediction");
  assert.ok(existsSync(installed("lib/systemd/user/vatplan.service")));
});
