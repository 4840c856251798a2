// The planner's work, as bytes by key in IndexedDB. The bytes carry their own versions.
import { showToast } from "./notices.js";

/** Sites under different paths of one host keep apart. */
const NAME = `vatplan:${new URL(".", location.href).pathname}`;
const STORE = "work";

/** @type {Promise<IDBDatabase>} */
const database = new Promise((resolve, reject) => {
  const request = indexedDB.open(NAME, 1);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});
database.catch(() => {});
let writes = Promise.resolve();
/** Once the model is not stored, a newer state would describe the wrong one. */
let failed = false;

/**
 * @param {IDBTransactionMode} mode
 * @param {(store: IDBObjectStore) => IDBRequest} act
 * @returns {Promise<any>}
 */
async function transact(mode, act) {
  const transaction = (await database).transaction(STORE, mode);
  const request = act(transaction.objectStore(STORE));
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/**
 * @param {string} key
 * @returns {Promise<Uint8Array>} Empty if there is nothing, or no storage.
 */
export async function load(key) {
  return (await transact("readonly", (own) => own.get(key)).catch(() => null)) ?? new Uint8Array();
}

/**
 * @param {string} key
 * @param {Uint8Array} bytes
 */
export function store(key, bytes) {
  writes = writes.then(async () => {
    if (failed && key === "state") return;
    try {
      await transact("readwrite", (own) => own.put(bytes, key));
      if (key === "model") failed = false;
    } catch {
      if (key === "model" || key === "state") failed = true;
      showToast("This browser will not store your work. Use Save before you leave.");
    }
  });
}

/** Resolves when all that was given is stored. */
export function stored() {
  return writes;
}
