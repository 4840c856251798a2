// What the page and the WebAssembly module offer each other.

/** The page's side, which host_library.js calls. */
interface PlannerHost {
  chooseFile(purpose: number): void;
  download(name: string, bytes: Uint8Array<ArrayBuffer>): void;
  announce(status: string): void;
  /** Files that the user has opened and the planner has not yet taken. */
  files: { name: string; bytes: Uint8Array; problem: string; purpose: number }[];
  /** A request to the bridge. A time-out of 0 is none. */
  send(
    id: number,
    method: string,
    url: string,
    token: string,
    bytes: Uint8Array<ArrayBuffer>,
    timeoutMs: number,
  ): void;
  /** Answers that the planner has not yet taken. Status 0 is no answer. */
  replies: { id: number; status: number; bytes: Uint8Array }[];
  /** The origin of the bridge that served this page, or "". */
  ownBridge: string;
  actions: Record<string, (text: string, bytes: Uint8Array) => void>;
  /** Whether the last press was a finger's. */
  touched: boolean;
  openPage(url: string): void;
  /** The latest frame's description, as JSON. */
  description: string;
}

interface PlannerOptions {
  canvas: HTMLCanvasElement;
  host: PlannerHost;
  wasmBinary: ArrayBuffer;
  /** How many workers to start ahead. With none, the planner uses no threads. */
  poolSize: number;
  onAbort(reason: unknown): void;
}

declare function createPlanner(options: PlannerOptions): Promise<unknown>;

interface Window {
  vatplan: { describe(): unknown };
}

// Emscripten's names, which exist only within host_library.js.
declare const Module: PlannerOptions;
declare const HEAPU8: Uint8Array;
declare const GLFW: { onGamepadConnected(): void; onGamepadDisconnected(): void };
declare const LibraryManager: { library: object };
declare function mergeInto(library: object, functions: object): void;
declare function UTF8ToString(address: number): string;
declare function stringToUTF8(text: string, address: number, mostBytes: number): void;
