// A Profile that a program built, checked for the shape that its type promises.

import { illegalArgument, inContext, quote } from "../../hal/errors.ts";
import { expectList, expectObject } from "../../hal/input/arguments.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { expectMetadata } from "../../hal/metadata/metadata_argument.ts";
import type { Profile } from "../profiles/profiles.ts";

const EXAMPLE = "{ id, name, characteristics }";

function expectFields(profile: Profile): void {
  const { characteristics, resourceCost = 50, conflictingDevices = [] } = profile;
  expectMetadata("characteristics", characteristics);
  for (const name of ["hasPhaseDetection", "hasFocusBreathing"] as const) {
    if (typeof (profile[name] ?? false) !== "boolean") {
      throw illegalArgument(`${name} is true or false, not ${quote(profile[name])}`);
    }
  }
  if (!(Number.isInteger(resourceCost) && resourceCost >= 0 && resourceCost <= 100)) {
    throw illegalArgument(
      `a resource cost is a whole number from 0 to 100, not ${quote(resourceCost)}`,
    );
  }
  if (
    !Array.isArray(conflictingDevices) || conflictingDevices.some((id) => typeof id !== "string")
  ) {
    throw illegalArgument(
      `conflictingDevices is a list of text ids such as ["1"], not ${quote(conflictingDevices)}`,
    );
  }
}

/** Its own fields. `expectPhysicalCameras` is for those behind it. */
export function expectProfile(profile: Profile): void {
  const mistake = profile instanceof Metadata
    ? "its characteristics alone"
    : Array.isArray(profile)
    ? "a list"
    : typeof profile === "string" || profile instanceof URL
    ? `${quote(profile)}; readProfiles gives the profiles of a name or a file`
    : undefined;
  if (mistake) throw illegalArgument(`a profile is an object such as ${EXAMPLE}, not ${mistake}`);
  const { id } = expectObject("a profile", profile, EXAMPLE);
  if (typeof id !== "string" || id === "") {
    throw illegalArgument(`a profile needs a text id such as "2", not ${quote(id)}`);
  }
  inContext(`profile ${id}`, () => expectFields(profile));
}

export function expectPhysicalCameras(cameras: readonly Profile[]): void {
  for (const camera of expectList("physicalCameras", cameras, `[${EXAMPLE}]`)) {
    inContext("physicalCameras", () => expectProfile(camera));
  }
}
