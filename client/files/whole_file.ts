// Files are written whole or not at all: under a passing name beside their own, then renamed.

import { basename, dirname, join } from "node:path";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import { expectInstance } from "../../hal/input/arguments.ts";
import { fileErrorCause, pathOf } from "../../hal/input/files.ts";

/** A full disk is a failed run; any other cause is a bad path. */
function writeError(path: string, cause: unknown): HalError {
  const message = `Cannot write ${path}: ${fileErrorCause(cause)}`;
  const isFull = (cause as { code?: string }).code === "ENOSPC";
  return isFull
    ? new HalError("INTERNAL_ERROR", message, { cause })
    : illegalArgument(message, cause);
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw writeError(path, error);
  }
}

function statOf(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}

/** A file that appears at its path only when it is committed. Disposing of it first discards it. */
export class WholeFile implements Disposable {
  readonly #path: string;
  /** Where the path leads, so that a link is written through and not replaced. */
  readonly #target: string;
  /** Where it is until then. Another program may write it there. */
  readonly draft: string;
  #file: Deno.FsFile | undefined;

  /** Fails at once if the path cannot be written. */
  constructor(named: string | URL) {
    const path = pathOf("the file to write", named);
    const existing = statOf(path);
    if (existing && !existing.isFile) {
      throw illegalArgument(
        `Cannot write ${path}: it is ${existing.isDirectory ? "a folder" : "not a file"}`,
      );
    }
    this.#path = path;
    this.#target = existing ? Deno.realPathSync(path) : path;
    const name = `.${basename(this.#target).slice(0, 50)}.${crypto.randomUUID().slice(0, 8)}.part`;
    this.draft = join(dirname(this.#target), name);
    this.#file = attempt(path, () => Deno.openSync(this.draft, { write: true, createNew: true }));
  }

  get isEmpty(): boolean {
    return this.#file!.statSync().size === 0;
  }

  append(bytes: Uint8Array): void {
    attempt(this.#path, () => {
      for (let at = 0; at < bytes.length;) at += this.#file!.writeSync(bytes.subarray(at));
    });
  }

  /** For large data, off the event loop. */
  async appendInBackground(bytes: Uint8Array): Promise<void> {
    try {
      for (let at = 0; at < bytes.length;) at += await this.#file!.write(bytes.subarray(at));
    } catch (error) {
      throw writeError(this.#path, error);
    }
  }

  commit(): void {
    attempt(this.#path, () => Deno.renameSync(this.draft, this.#target));
    this.#file!.close();
    this.#file = undefined;
  }

  [Symbol.dispose](): void {
    if (this.#file === undefined) return;
    this.#file.close();
    this.#file = undefined;
    Deno.removeSync(this.draft);
  }
}

/** Writes `bytes` to `path`, leaving what was there if anything goes wrong. */
export async function writeWholeFile(path: string | URL, bytes: Uint8Array): Promise<void> {
  expectInstance("what is to be written", bytes, Uint8Array);
  using file = new WholeFile(path);
  await file.appendInBackground(bytes);
  file.commit();
}

/** Throws what `writeWholeFile` would for a bad path, so that long work is not done in vain. */
export function checkWritable(path: string | URL): void {
  new WholeFile(path)[Symbol.dispose]();
}

export function makeFolder(path: string): void {
  attempt(path, () => Deno.mkdirSync(path, { recursive: true }));
}
