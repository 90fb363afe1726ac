// Files are written whole or not at all: under a passing name beside their own, then renamed.

import { basename, dirname, join } from "node:path";
import { HalError, illegalArgument } from "../../hal/errors.ts";
import { expectInstance } from "../../hal/input/arguments.ts";
import { fileErrorCause, pathOf } from "../../hal/input/files.ts";
import { type FileInfo, files, type OpenFile } from "../../platform/files.ts";
import { IS_WINDOWS } from "../../platform/runtime.ts";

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

function statOf(path: string): FileInfo | undefined {
  try {
    return files.statSync(path);
  } catch {
    return undefined;
  }
}

/** Where a file goes, and where it is until then. */
export interface FilePlace {
  readonly path: string;
  /** Where the path leads, so that a link is written through and not replaced. */
  readonly target: string;
  readonly draft: string;
}

/** Creates nothing. */
export function placeOf(named: string | URL): FilePlace {
  const path = pathOf("the file to write", named);
  const existing = statOf(path);
  if (existing && !existing.isFile) {
    throw illegalArgument(
      `Cannot write ${path}: it is ${existing.isDirectory ? "a folder" : "not a file"}`,
    );
  }
  const target = existing ? files.realPathSync(path) : path;
  const name = `.${basename(target).slice(0, 50)}.${crypto.randomUUID().slice(0, 8)}.part`;
  return { path, target, draft: join(dirname(target), name) };
}

/** A file that appears at its path only when it is committed. Disposing of it first discards it. */
export class WholeFile implements Disposable {
  readonly #path: string;
  readonly #place: FilePlace;
  #file: OpenFile | undefined;
  #isInPlace = false;

  /** Fails at once if the path cannot be written. With `place`, another program may write the draft. */
  constructor(named: string | URL, place: FilePlace = placeOf(named)) {
    this.#path = place.path;
    this.#place = place;
    this.#file = attempt(
      place.path,
      () => files.openSync(place.draft, { write: true, createNew: true }),
    );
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

  /**
   * For a file that is of use while it grows: it takes its name now, and so outlasts a program that is
   * killed. Windows does not rename an open file, so there it waits for `commit`.
   */
  showEarly(): void {
    if (!IS_WINDOWS) this.#putInPlace();
  }

  commit(): void {
    this.#putInPlace();
    this[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    if (this.#file === undefined) return;
    this.#file.close();
    this.#file = undefined;
    if (!this.#isInPlace) files.removeSync(this.#place.draft);
  }

  #putInPlace(): void {
    if (this.#isInPlace) return;
    attempt(this.#path, () => files.renameSync(this.#place.draft, this.#place.target));
    this.#isInPlace = true;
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
  attempt(path, () => files.mkdirSync(path, { recursive: true }));
}
