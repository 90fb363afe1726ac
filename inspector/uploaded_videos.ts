// Uploaded videos, in a temporary folder. A video is read from disk for as long as it plays.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { HalError } from "../mod.ts";
import { files } from "../platform/files.ts";

export class UploadedVideos implements Disposable {
  #folder: string | undefined;
  #count = 0;
  #isClosed = false;

  /** Gives the path of a new file. The page has no say in its name. */
  async save(chunks: AsyncIterable<Uint8Array>): Promise<string> {
    if (this.#isClosed) throw new HalError("OPERATION_NOT_SUPPORTED", "The inspector is closed");
    this.#folder ??= files.makeTempDirSync({ prefix: "camhal-videos-" });
    const path = join(this.#folder, String(this.#count++));
    try {
      using file = files.openSync(path, { write: true, createNew: true });
      for await (const chunk of chunks) {
        for (let at = 0; at < chunk.length;) at += await file.write(chunk.subarray(at));
      }
      return path;
    } catch (error) {
      this.remove(path);
      throw error;
    }
  }

  remove(path: string): void {
    try {
      rmSync(path, { recursive: true, force: true });
    } catch { /* A file that is still open may not go yet. It goes with the folder. */ }
  }

  [Symbol.dispose](): void {
    this.#isClosed = true;
    if (this.#folder !== undefined) this.remove(this.#folder);
  }
}
