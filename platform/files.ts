// The file system. Deno keeps to its own calls, since there `node:fs` takes 28 ms to load and its
// writes block the event loop. The shape is Deno's, and errors have a `code` on both.

import type { FileSystem } from "./file_system.ts";
import { nodeFiles } from "./node/files.ts";
import { IS_DENO } from "./runtime.ts";

export type { FileInfo, OpenFile } from "./file_system.ts";

const CHUNK_BYTES = 2 ** 16;

export const files: FileSystem = IS_DENO ? Deno : nodeFiles();

/** Reads from start to end, so it suits pipes too. */
export async function* chunksOf(path: string): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  using file = await files.open(path);
  while (true) {
    const chunk = new Uint8Array(CHUNK_BYTES), count = await file.read(chunk);
    if (count === null) return;
    yield count === CHUNK_BYTES ? chunk : chunk.slice(0, count);
  }
}

/** One of camhal's own files. Deno may have imported it from the web. */
export async function readAsset(url: URL): Promise<Uint8Array<ArrayBuffer>> {
  return url.protocol === "file:" ? await files.readFile(url) : await (await fetch(url)).bytes();
}
