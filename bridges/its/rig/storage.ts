// The phone's storage: a folder whose files have paths of the phone's.

import { join } from "node:path";

const PHONE_FOLDER = "/sdcard/Movies/";

export class Storage {
  readonly #folder: string;
  readonly #paths = new Map<string, string>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** A name that no file has had. */
  newFile(stem: string, extension: string): { phonePath: string; path: string } {
    const name = `${stem.replace(/\W/g, "_")}_${this.#paths.size}${extension}`;
    const [phonePath, path] = [PHONE_FOLDER + name, join(this.#folder, name)];
    this.#paths.set(phonePath, path);
    return { phonePath, path };
  }

  pathOf(phonePath: string): string | undefined {
    return this.#paths.get(phonePath);
  }
}
