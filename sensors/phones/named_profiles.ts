// The cameras that `--profile` names: a built-in device's, or a phone's from a file.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { expectFunction } from "../../hal/input/arguments.ts";
import { pathOf } from "../../hal/input/files.ts";
import { files } from "../../platform/files.ts";
import { hasCode } from "../../platform/runtime.ts";
import { BUILT_IN_DEVICES, builtInDevice } from "../profiles/built_in_devices.ts";
import type { Profile } from "../profiles/profiles.ts";
import { fitProfile } from "./fit_profile.ts";
import { PhoneReader } from "./phone_reader.ts";
import { readProfileFile } from "./profile_file.ts";

function isFile(path: string): boolean {
  try {
    return files.statSync(path).isFile;
  } catch {
    return false;
  }
}

/** In another letter case, a name gives way to a file at `path`, which is where it would be. */
export function isBuiltInProfile(name: string, path: string = name): boolean {
  return BUILT_IN_DEVICES.includes(name) ||
    (BUILT_IN_DEVICES.includes(name.toLowerCase()) && !isFile(path));
}

function nameOrPath(given: unknown): string {
  if (given instanceof URL || (typeof given === "string" && given !== "")) {
    return pathOf("a profile", given);
  }
  throw illegalArgument(
    `a profile is named by a path, a file URL or a built-in name such as "flagship", not ${
      quote(given)
    }`,
  );
}

/** A word that is no file was likely meant as a built-in name. */
async function readNamedFile(name: string, leftOut: Set<string>): Promise<Profile[]> {
  const isUnknownWord = /^[\w-]+$/.test(name) &&
    await files.stat(name).then(() => false, (error) => hasCode(error, "ENOENT"));
  if (!isUnknownWord) return await readProfileFile(name, leftOut);
  throw illegalArgument(
    `unknown profile ${quote(name)}; give a file's path, or one of ${BUILT_IN_DEVICES.join(", ")}`,
  );
}

const listOf = (names: Iterable<string>): string => [...new Set(names)].sort().join(", ");

/**
 * A built-in set of cameras, or those in a file just as it describes them. `onNotice` hears once
 * of what the file has and camhal does not know, such as a newer Android's values.
 */
export async function readProfiles(
  source: string | URL,
  options: { readonly onNotice?: (notice: string) => void } = {},
): Promise<Profile[]> {
  const name = nameOrPath(source);
  const onNotice = options?.onNotice;
  if (onNotice !== undefined) expectFunction("onNotice", onNotice);
  if (isBuiltInProfile(name)) return builtInDevice(name.toLowerCase())!;
  const leftOut = new Set<string>();
  const profiles = await readNamedFile(name, leftOut);
  if (onNotice === undefined) return profiles;
  const unknown = profiles.flatMap((profile) => [profile, ...profile.physicalCameras ?? []])
    .flatMap(({ characteristics }) => new PhoneReader(characteristics).dropped).concat(...leftOut);
  if (unknown.length > 0) onNotice(`${name} has what camhal does not know: ${listOf(unknown)}`);
  return profiles;
}

/** As camhal will be them. `notify` hears once of all that it no longer advertises. */
export async function simulatedProfiles(
  source: string | URL,
  notify: (notice: string) => void,
): Promise<Profile[]> {
  const name = nameOrPath(source);
  if (isBuiltInProfile(name)) return builtInDevice(name.toLowerCase())!;
  const leftOut = new Set<string>();
  const profiles = (await readNamedFile(name, leftOut)).map((one) => fitProfile(one, leftOut));
  if (leftOut.size > 0) {
    notify(
      `${name} has what camhal does not simulate, and so does not advertise: ${listOf(leftOut)}`,
    );
  }
  return profiles;
}
