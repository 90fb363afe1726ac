// A file through which one document gets its frames. Playwright's own channel takes over 100 ms for a
// 720p frame, and a socket needs the leave of the page's Content-Security-Policy. A file that the page
// has been given as an upload needs neither.

import {
  closeSync,
  ftruncateSync,
  futimesSync,
  mkdtempSync,
  openSync,
  rmSync,
  writeSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { atExit } from "../../platform/runtime.ts";
import { type BindingReply, STAMP_BYTES } from "./protocol.ts";

/** Chromium will not read an upload whose size or time has changed since it was chosen. */
const MODIFIED_SECONDS = 1e9;

export class FrameFile implements Disposable {
  readonly path: string;
  readonly #folder = mkdtempSync(join(tmpdir(), "camhal-"));
  readonly #descriptor: number;
  /** A test that is cut short still leaves no file behind. */
  readonly #onExit = atExit(() => this[Symbol.dispose]());
  readonly #capacity: number;
  readonly #stamp = new Float64Array(1);

  constructor(capacity: number) {
    this.path = join(this.#folder, "frame");
    this.#capacity = capacity;
    this.#descriptor = openSync(this.path, "w+");
    ftruncateSync(this.#descriptor, STAMP_BYTES + capacity);
    futimesSync(this.#descriptor, MODIFIED_SECONDS, MODIFIED_SECONDS);
  }

  /** Nothing if they do not fit, in the file or on the disk. */
  write(bytes: Uint8Array): BindingReply["filed"] {
    if (bytes.length > this.#capacity) return undefined;
    this.#stamp[0]++;
    try {
      writeSync(this.#descriptor, new Uint8Array(this.#stamp.buffer), 0, STAMP_BYTES, 0);
      const length = writeSync(this.#descriptor, bytes, 0, bytes.length, STAMP_BYTES);
      futimesSync(this.#descriptor, MODIFIED_SECONDS, MODIFIED_SECONDS);
      return length === bytes.length ? { stamp: this.#stamp[0], length } : undefined;
    } catch {
      return undefined;
    }
  }

  [Symbol.dispose](): void {
    this.#onExit[Symbol.dispose]();
    closeSync(this.#descriptor);
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
