// The files that a sensor's path stands for, in the order that they play.

import { join } from "node:path";
import { illegalArgument } from "../../hal/errors.ts";
import { fileErrorCause, inNaturalOrder } from "../../hal/input/files.ts";
import { files } from "../../platform/files.ts";

/** Hidden files include the `._` twins that macOS leaves on memory cards. */
const DNG_NAME = /^[^.].*\.dng$/is;

export async function listDngFiles(path: string): Promise<string[]> {
  try {
    if (!(await files.stat(path)).isDirectory) return [path];
    const names = (await Array.fromAsync(files.readDir(path)))
      .filter(({ name, isFile, isSymlink }) => (isFile || isSymlink) && DNG_NAME.test(name))
      .map(({ name }) => name);
    if (names.length === 0) throw new Error("the folder holds no .dng file");
    return inNaturalOrder(names).map((name) => join(path, name));
  } catch (error) {
    throw illegalArgument(`Cannot read sensor ${path}: ${fileErrorCause(error)}`, error);
  }
}
