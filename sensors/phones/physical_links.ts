// Joins each logical camera of a file to the physical cameras that it lists.

import { physicalIdsOf } from "../../hal/characteristics/physical_ids.ts";
import type { Profile } from "../profiles/profiles.ts";
import { PhoneReader } from "./phone_reader.ts";

export function listedIdsOf({ characteristics }: Profile): string[] {
  const key = "android.logicalMultiCamera.physicalIds";
  const isSound = new PhoneReader(characteristics.pick([key])).get(key);
  return isSound ? physicalIdsOf(characteristics) : [];
}

/** A physical camera is one of `hidden`, or another of `cameras`. If any is missing, none is linked. */
export function withPhysicalCameras(
  cameras: readonly Profile[],
  hidden: readonly Profile[] = [],
): Profile[] {
  return cameras.map((camera) => {
    const ids = listedIdsOf(camera);
    const found = ids.flatMap((id) => [...hidden, ...cameras].find((one) => one.id === id) ?? []);
    return ids.length > 0 && found.length === ids.length
      ? { ...camera, physicalCameras: found }
      : camera;
  });
}
