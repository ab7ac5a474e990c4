import type { StoreBackend, StoreDriver } from "./backend.ts";

/** How many of the sorted keys come before `key`. */
function rank(keys: string[], key: string): number {
  let [low, high] = [0, keys.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((keys[middle] as string) < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Folder {
  readonly values = new Map<string, Uint8Array>();
  /** Kept only once the folder has been scanned, which indexes by id never are. */
  #sorted: string[] | undefined;

  get sorted(): string[] {
    this.#sorted ??= [...this.values.keys()].sort();
    return this.#sorted;
  }

  set(key: string, value: Uint8Array | undefined): void {
    const isPresent = this.values.has(key);
    if (value && !isPresent) this.#sorted?.splice(rank(this.#sorted, key), 0, key);
    if (!value && isPresent) this.#sorted?.splice(rank(this.#sorted, key), 1);
    if (value) this.values.set(key, value);
    else this.values.delete(key);
  }
}

/** A store that lives as long as this object, and can be closed and opened again. */
export function memoryStore(): StoreDriver {
  const folders = new Map<string, Folder>();
  const folderOf = (key: string) => key.slice(0, key.lastIndexOf("/") + 1);
  let isOpen = false;

  const backend: StoreBackend = {
    get: async (key) => folders.get(folderOf(key))?.values.get(key),
    async scan({ folder: name, after, before, reverse, limit }) {
      const folder = folders.get(name);
      if (!folder) return [];
      const { sorted, values } = folder;
      const [start, end] = [rank(sorted, `${after}\0`), rank(sorted, before)];
      const keys = reverse
        ? sorted.slice(Math.max(start, end - limit), end).reverse()
        : sorted.slice(start, Math.min(end, start + limit));
      return keys.map((key) => [key, values.get(key) as Uint8Array]);
    },
    async write(changes) {
      for (const [key, value] of changes) {
        const name = folderOf(key);
        const folder = folders.get(name) ?? new Folder();
        folder.set(key, value);
        if (folder.values.size > 0) folders.set(name, folder);
        else folders.delete(name);
      }
    },
    async close() {
      isOpen = false;
    },
  };

  return {
    async open() {
      if (isOpen) return undefined;
      isOpen = true;
      return backend;
    },
  };
}
