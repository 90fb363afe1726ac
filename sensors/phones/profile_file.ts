// A phone's cameras from a file, as they are written there. The content tells which form it has.

import { basename } from "node:path";
import { HalError, illegalArgument, messageOf } from "../../hal/errors.ts";
import { readUserFile } from "../../hal/input/files.ts";
import { encodingOf } from "../../hal/input/text_files.ts";
import type { Profile } from "../profiles/profiles.ts";
import { camerasInDump } from "./dumpsys.ts";
import { camerasInJson } from "./json_profiles.ts";

/** Of the file, and of all the text that a zip unpacks to. */
const MAX_BYTES = 384 * 2 ** 20;

/** A bug report holds logs in any encoding, so bad bytes are let through. */
const textOf = (bytes: Uint8Array) =>
  new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");

async function camerasInZip(bytes: Uint8Array): Promise<Profile[]> {
  const { unzipSync } = await import("../../deps/fflate.ts");
  let unpackedBytes = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }) => {
    if (!name.endsWith(".txt")) return false;
    if ((unpackedBytes += originalSize) <= MAX_BYTES) return true;
    throw illegalArgument(`its text unpacks to over the limit of ${MAX_BYTES / 2 ** 20} MiB`);
  };
  let files: Record<string, Uint8Array>;
  try {
    files = unzipSync(bytes, { filter });
  } catch (error) {
    throw error instanceof HalError
      ? error
      : illegalArgument(`it is a zip that is damaged or cut short (${messageOf(error)})`);
  }
  return Object.values(files).values().map((file) => camerasInDump(textOf(file))).find((cameras) =>
    cameras.length > 0
  ) ?? [];
}

async function camerasIn(bytes: Uint8Array, leftOut: Set<string>): Promise<Profile[]> {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 9) return await camerasInZip(bytes);
  const text = textOf(bytes);
  return /^\s*(\{|\[\s*[{\]]|\/[/*])/.test(text)
    ? await camerasInJson(text, leftOut)
    : camerasInDump(text);
}

export async function readProfileFile(
  path: string,
  leftOut = new Set<string>(),
): Promise<Profile[]> {
  const bytes = await readUserFile("profile", path, MAX_BYTES);
  try {
    const cameras = await camerasIn(bytes, leftOut);
    if (cameras.length > 0) {
      return cameras.map((camera) => ({ ...camera, name: `${camera.name} of ${basename(path)}` }));
    }
    throw illegalArgument(
      "it has no camera's characteristics; give the output of `adb shell dumpsys media.camera`, a bug report, or JSON",
    );
  } catch (error) {
    throw illegalArgument(`Cannot read profile ${path}: ${messageOf(error)}`, error);
  }
}
