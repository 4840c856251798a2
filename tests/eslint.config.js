// Paths are relative to the repository's root, from which .ci/lint runs ESLint.
import js from "@eslint/js";
import globals from "globals";

const emscripten = [
  "Module",
  "HEAPU8",
  "LibraryManager",
  "mergeInto",
  "GLFW",
  "UTF8ToString",
  "stringToUTF8",
];

export default [
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "max-len": ["error", 110],
    },
  },
  {
    files: ["web/**", "bridge/**"],
    languageOptions: {
      globals: { ...globals.browser, createPlanner: "readonly", VATPLAN_SITE: "readonly" },
    },
  },
  { files: ["web/platform/sw.js"], languageOptions: { globals: globals.serviceworker } },
  {
    files: ["web/platform/host_library.js"],
    languageOptions: { globals: Object.fromEntries(emscripten.map((name) => [name, "readonly"])) },
  },
  // Tests run in Node, and hand some of their functions to the page.
  { files: ["tests/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
