// A logical camera lists the cameras behind it in one run of bytes, each id ending in a zero.

import type { Metadata } from "../metadata/metadata.ts";
import { expectMetadata } from "../metadata/metadata_argument.ts";
import type { TagName } from "../metadata/tag_types.ts";
import { findTag } from "../metadata/tags.ts";

/** The ids of the physical cameras behind a logical one. Any other camera has none. */
export function physicalIdsOf(characteristics: Metadata): string[] {
  expectMetadata("characteristics", characteristics);
  const bytes = characteristics.get("android.logicalMultiCamera.physicalIds") ?? [];
  return new TextDecoder().decode(Uint8Array.from(bytes)).split("\0").filter((id) => id !== "");
}

export function physicalIdBytes(ids: readonly string[]): number[] {
  return [...new TextEncoder().encode(ids.map((id) => `${id}\0`).join(""))];
}

/** The keys that a request may set for one of them. */
export function physicalKeysOf(characteristics: Metadata): TagName[] {
  const ids = characteristics.get("android.request.availablePhysicalCameraRequestKeys") ?? [];
  return ids.flatMap((id) => findTag(id)?.name as TagName ?? []);
}
