// A phone's cameras from a file, as they are written there. The content tells which form it has.

import { basename } from "node:path";
import { HalError, illegalArgument, messageOf } from "../../hal/errors.ts";
import { readUserFile } from "../../hal/input/files.ts";
import { encodingOf } from "../../hal/input/text_files.ts";
import type { Profile } from "../profiles/profiles.ts";
import { camerasInDump } from "./dumpsys.ts";
import { whyNoCameras } from "./empty_dumps.ts";
import { camerasInJson } from "./json_profiles.ts";

/** Of the file, and of all the text that a zip unpacks to. */
const MAX_BYTES = 384 * 2 ** 20;
/** Enough to tell JSON from a dump. */
const HEAD_BYTES = 2 ** 16;
const JSON_START = /^\s*(\{|\[\s*[{\]]|\/[/*])/;
const MARKDOWN_FENCE = /^```\w*$/gm;

/** A bug report holds logs in any encoding, so bad bytes are let through. */
const textOf = (bytes: Uint8Array) =>
  new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");

async function textFilesIn(bytes: Uint8Array): Promise<Uint8Array[]> {
  const { unzipSync } = await import("../../deps/fflate.ts");
  let unpackedBytes = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }) => {
    if (!/\.txt$/i.test(name)) return false;
    if ((unpackedBytes += originalSize) <= MAX_BYTES) return true;
    throw illegalArgument(`its text unpacks to over the limit of ${MAX_BYTES / 2 ** 20} MiB`);
  };
  try {
    return Object.values(unzipSync(bytes, { filter }));
  } catch (error) {
    throw error instanceof HalError
      ? error
      : illegalArgument(`it is a zip that is damaged or cut short (${messageOf(error)})`);
  }
}

/** Those of the first file that has any. */
function camerasInDumps(files: Uint8Array[], isZip: boolean, leftOut: Set<string>): Profile[] {
  let unusable: string[] = [];
  for (const file of files) {
    const { cameras, undescribed } = camerasInDump(textOf(file));
    if (undescribed.length > 0) unusable = undescribed;
    if (cameras.length === 0) continue;
    for (const camera of undescribed) leftOut.add(camera);
    return cameras;
  }
  throw illegalArgument(
    unusable.length > 0
      ? `it lists only ${unusable.join(", ")}, so there is nothing to simulate`
      : `it has no camera's characteristics: ${whyNoCameras(files.values().map(textOf), isZip)}`,
  );
}

async function camerasIn(bytes: Uint8Array, leftOut: Set<string>): Promise<Profile[]> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 9;
  if (isZip) return camerasInDumps(await textFilesIn(bytes), true, leftOut);
  const unfenced = (bytes: Uint8Array) => textOf(bytes).replace(MARKDOWN_FENCE, "");
  return JSON_START.test(unfenced(bytes.subarray(0, HEAD_BYTES)))
    ? await camerasInJson(unfenced(bytes), leftOut)
    : camerasInDumps([bytes], false, leftOut);
}

/** `leftOut` is told of what the file has and the profiles cannot hold. */
export async function readProfileFile(path: string, leftOut: Set<string>): Promise<Profile[]> {
  const bytes = await readUserFile("profile", path, MAX_BYTES);
  try {
    const cameras = await camerasIn(bytes, leftOut);
    return cameras.map((camera) => ({ ...camera, name: `${camera.name} of ${basename(path)}` }));
  } catch (error) {
    throw illegalArgument(`Cannot read profile ${path}: ${messageOf(error)}`, error);
  }
}
