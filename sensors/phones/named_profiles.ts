// The cameras that `--profile` names: a built-in device's, or a phone's from a file.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { BUILT_IN_DEVICES, builtInDevice } from "../profiles/built_in_devices.ts";
import type { Profile } from "../profiles/profiles.ts";
import { fitProfile } from "./fit_profile.ts";
import { readProfileFile } from "./profile_file.ts";

export const isBuiltInProfile = (name: string): boolean => BUILT_IN_DEVICES.includes(name);

/** A word that is no file was likely meant as a built-in name. */
async function readNamedFile(name: string, leftOut?: Set<string>): Promise<Profile[]> {
  const isUnknownWord = /^[\w-]+$/.test(name) &&
    await Deno.stat(name).then(() => false, (error) => error instanceof Deno.errors.NotFound);
  if (!isUnknownWord) return await readProfileFile(name, leftOut);
  throw illegalArgument(
    `unknown profile ${quote(name)}; give a file's path, or one of ${BUILT_IN_DEVICES.join(", ")}`,
  );
}

/** A built-in set of cameras, or those in a file just as it describes them. */
export async function readProfiles(name: string): Promise<Profile[]> {
  return builtInDevice(name) ?? await readNamedFile(name);
}

/** As camhal will be them. `notify` hears once of all that it no longer advertises. */
export async function simulatedProfiles(
  name: string,
  notify: (notice: string) => void,
): Promise<Profile[]> {
  const leftOut = new Set<string>();
  const profiles = builtInDevice(name) ??
    (await readNamedFile(name, leftOut)).map((profile) => fitProfile(profile, leftOut));
  if (leftOut.size > 0) {
    notify(
      `${name} has what camhal does not simulate, and so does not advertise: ${
        [...leftOut].sort().join(", ")
      }`,
    );
  }
  return profiles;
}
