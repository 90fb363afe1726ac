// An ultra-high-resolution camera describes its unbinned sensor in a second set of keys.

import type { Metadata } from "../metadata/metadata.ts";
import type { TagName } from "../metadata/tag_types.ts";
import { TAGS } from "../metadata/tags.ts";

const SUFFIX = "MaximumResolution";

/** Each such key, and the key that it stands in for. */
export const MAXIMUM_RESOLUTION_KEYS: readonly (readonly [twin: TagName, usual: TagName])[] = TAGS
  .filter(({ id, name }) => id !== null && name.endsWith(SUFFIX))
  .map(({ name }) => [name as TagName, name.slice(0, -SUFFIX.length) as TagName]);

/** The camera as it is under that pixel mode: each of those keys is in its namesake's place. */
export function atMaximumResolution(characteristics: Metadata): Metadata | undefined {
  if (!characteristics.has("android.sensor.info.activeArraySizeMaximumResolution")) {
    return undefined;
  }
  return characteristics.with(Object.fromEntries(
    MAXIMUM_RESOLUTION_KEYS.flatMap(([twin, usual]) => [
      [usual, characteristics.get(twin)],
      [twin, undefined],
    ]),
  ));
}

/** The other way: the keys that describe `unbinned` beside a camera's own. */
export function asMaximumResolution(unbinned: Metadata): Metadata {
  return unbinned.pick([]).with(Object.fromEntries(
    MAXIMUM_RESOLUTION_KEYS.map(([twin, usual]) => [twin, unbinned.get(usual)]),
  ));
}
