// Runs a program from Emscripten under Node: node run_wasm.js PROGRAM.js [ARGUMENT...]
import { createRequire } from "node:module";
import { resolve } from "node:path";

// Emscripten 3.1.6 takes any fetch() for a browser's, and passes it a file's path.
delete globalThis.fetch;
process.argv.splice(1, 1);
createRequire(import.meta.url)(resolve(process.argv[1]));
