// What the page and the WebAssembly module offer each other.

/** The page's side, which host_library.js calls. */
interface PlannerHost {
  chooseFile(): void;
  download(name: string, bytes: Uint8Array<ArrayBuffer>): void;
  announce(status: string): void;
  /** Files that the user has opened and the planner has not yet taken. */
  files: { name: string; bytes: Uint8Array; problem: string }[];
  /** The latest frame's description, as JSON. */
  description: string;
}

interface PlannerOptions {
  canvas: HTMLCanvasElement;
  host: PlannerHost;
  onAbort(reason: unknown): void;
}

declare function createPlanner(options: PlannerOptions): Promise<unknown>;

interface Window {
  vatplan: { describe(): unknown };
}

// Emscripten's names, which exist only within host_library.js.
declare const Module: PlannerOptions;
declare const HEAPU8: Uint8Array;
declare const LibraryManager: { library: object };
declare function mergeInto(library: object, functions: object): void;
declare function UTF8ToString(address: number): string;
declare function stringToUTF8(text: string, address: number, mostBytes: number): void;
