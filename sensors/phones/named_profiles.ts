// The cameras that `--profile` names: a built-in set, or a phone's from a file.

import { describeCamera } from "../characteristics.ts";
import { builtInProfiles, FRONT_CAMERA, type Profile } from "../profiles.ts";
import { fitProfile } from "./fit_profile.ts";
import { readProfileFile } from "./profile_file.ts";

function monochrome(): Profile[] {
  const colour = describeCamera({ ...FRONT_CAMERA, facing: "BACK" });
  const characteristics = colour.with({
    "android.sensor.info.colorFilterArrangement": "MONO",
    "android.request.availableCapabilities": [
      ...colour.require("android.request.availableCapabilities"),
      "MONOCHROME",
    ],
    "android.control.awbAvailableModes": ["AUTO"],
    "android.control.availableEffects": ["OFF"],
  });
  return [fitProfile({ id: "0", name: "Simulated monochrome camera", characteristics }, new Set())];
}

const BUILT_IN = new Map([["default", builtInProfiles], ["monochrome", monochrome]]);

export const isBuiltInProfile = (name: string): boolean => BUILT_IN.has(name);

/** A built-in set of cameras, or those in a file just as it describes them. */
export async function readProfiles(name: string): Promise<Profile[]> {
  return BUILT_IN.get(name)?.() ?? await readProfileFile(name);
}

/** As camhal will be them. `notify` hears once of all that it no longer advertises. */
export async function simulatedProfiles(
  name: string,
  notify: (notice: string) => void,
): Promise<Profile[]> {
  const leftOut = new Set<string>();
  const profiles = BUILT_IN.get(name)?.() ??
    (await readProfileFile(name, leftOut)).map((profile) => fitProfile(profile, leftOut));
  if (leftOut.size > 0) {
    notify(
      `${name} has what camhal does not simulate, and so does not advertise: ${
        [...leftOut].sort().join(", ")
      }`,
    );
  }
  return profiles;
}
