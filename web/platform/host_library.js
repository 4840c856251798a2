// The functions that browser.cpp imports. Emscripten links this file into planner.js, whose
// optimiser renames unquoted properties of Module.

mergeInto(LibraryManager.library, {
  /** @type {(purpose: number) => void} */
  vatplan_choose_file: function (purpose) {
    Module["host"].chooseFile(purpose);
  },

  /** @type {(name: number, bytes: number, size: number) => void} */
  vatplan_download: function (name, bytes, size) {
    // A Blob cannot be made from shared memory, so this copies.
    const start = bytes >>> 0;
    Module["host"].download(UTF8ToString(name), HEAPU8.slice(start, start + (size >>> 0)));
  },

  /** @type {(action: number, text: number, bytes: number, size: number) => void} */
  vatplan_post: function (action, text, bytes, size) {
    const start = bytes >>> 0;
    const copy = HEAPU8.slice(start, start + (size >>> 0));
    Module["host"].actions[UTF8ToString(action)](UTF8ToString(text), copy);
  },

  vatplan_ignore_gamepads: function () {
    removeEventListener("gamepadconnected", GLFW.onGamepadConnected, true);
    removeEventListener("gamepaddisconnected", GLFW.onGamepadDisconnected, true);
  },

  vatplan_has_threads: function () {
    return Module["poolSize"] > 0 ? 1 : 0;
  },

  /** @type {(status: number) => void} */
  vatplan_announce: function (status) {
    Module["host"].announce(UTF8ToString(status));
  },

  /** @type {(json: number) => void} */
  vatplan_describe: function (json) {
    Module["host"].description = UTF8ToString(json);
  },

  /** @type {(...numbers: number[]) => void} */
  vatplan_send: function (id, method, url, token, body, size, timeoutMs) {
    const start = body >>> 0;
    const bytes = HEAPU8.slice(start, start + (size >>> 0));
    Module["host"].send(
      id,
      UTF8ToString(method),
      UTF8ToString(url),
      UTF8ToString(token),
      bytes,
      timeoutMs,
    );
  },

  vatplan_next_reply_size: function () {
    const replies = Module["host"].replies;
    return replies.length > 0 ? replies[0].bytes.length : -1;
  },

  vatplan_next_reply_id: function () {
    return Module["host"].replies[0].id;
  },

  /** @type {(bytes: number) => number} */
  vatplan_take_reply: function (bytes) {
    const reply = Module["host"].replies.splice(0, 1)[0];
    HEAPU8.set(reply.bytes, bytes >>> 0);
    return reply.status;
  },

  /** @type {(origin: number, mostBytes: number) => void} */
  vatplan_own_bridge: function (origin, mostBytes) {
    stringToUTF8(Module["host"].ownBridge, origin, mostBytes);
  },

  /** @type {(url: number) => void} */
  vatplan_open_page: function (url) {
    Module["host"].openPage(UTF8ToString(url));
  },

  vatplan_next_file_size: function () {
    const files = Module["host"].files;
    return files.length > 0 ? files[0].bytes.length : -1;
  },

  /** @type {(name: number, problem: number, textBytes: number, bytes: number) => number} */
  vatplan_take_file: function (name, problem, textBytes, bytes) {
    const file = Module["host"].files.splice(0, 1)[0];
    stringToUTF8(file.name, name, textBytes);
    stringToUTF8(file.problem, problem, textBytes);
    if (bytes !== 0) HEAPU8.set(file.bytes, bytes >>> 0);
    return file.purpose;
  },
});
