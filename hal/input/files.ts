// Reading what a user names, with the system's errors put in the user's terms.

import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { files } from "../../platform/files.ts";
import { withoutSecrets } from "../../platform/url_secrets.ts";
import { illegalArgument, messageOf, quote } from "../errors.ts";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "a file is in the way",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

const MAX_NAME_LENGTH = 255;

/** A path, or a file URL as an object or as text. `what` names the argument in messages. */
export function pathOf(what: string, given: unknown): string {
  if (given instanceof URL || (typeof given === "string" && /^(file:|\w{2,}:\/\/)/i.test(given))) {
    try {
      return fileURLToPath(given);
    } catch {
      const shown = withoutSecrets(`${given}`);
      throw illegalArgument(`${what} is a path or a file URL on this machine, not ${shown}`);
    }
  }
  if (typeof given === "string" && given !== "") return given;
  throw illegalArgument(`${what} is a path or a file URL, not ${quote(given)}`);
}

/** Reading one file does not need permission to know the working folder. */
export function absoluteIfAllowed(path: string): string {
  try {
    return isAbsolute(path) ? path : `${files.cwd()}/${path}`;
  } catch {
    return path;
  }
}

export function fileErrorCause(error: unknown): string {
  return CAUSES[(error as { code?: string }).code ?? ""] ?? messageOf(error);
}

/** Reads the whole of a regular file. `what` is its role in messages, such as "scene". */
export async function readUserFile(
  what: string,
  path: string,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const info = await files.stat(path);
    if (info.isCharDevice || info.isBlockDevice) throw new Error("it is a device, not a file");
    if (info.size > maxBytes) throw new Error(`it is over the limit of ${maxBytes / 2 ** 20} MiB`);
    return await files.readFile(path);
  } catch (error) {
    throw illegalArgument(`Cannot read ${what} ${path}: ${fileErrorCause(error)}`, error);
  }
}

const compare = (a: string, b: string) => Number(a > b) - Number(a < b);

/** Numbers sort by value and case is ignored, the same way in every locale. */
export function inNaturalOrder(names: readonly string[]): string[] {
  const keyOf = (name: string) =>
    name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(MAX_NAME_LENGTH, "0"));
  return names.map((name) => ({ name, key: keyOf(name) }))
    .sort((a, b) => compare(a.key, b.key) || compare(a.name, b.name))
    .map(({ name }) => name);
}
