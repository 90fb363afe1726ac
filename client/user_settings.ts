// The HAL passes over a key or a mode that it does not offer, as Android's does. A person who typed it
// should be told.

import type { RequestTemplate } from "../hal/captures.ts";
import { traitsOf } from "../hal/characteristics/camera_traits.ts";
import { physicalKeysOf } from "../hal/characteristics/physical_ids.ts";
import { illegalArgument, quote, refuseUnless } from "../hal/errors.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName } from "../hal/metadata/tag_types.ts";
import { requireTag } from "../hal/metadata/tags.ts";
import type { Stream } from "../hal/streams.ts";
import type { Device } from "./trace/trace.ts";

export const NO_TRIGGERS: MetadataEntries = {
  "android.control.aePrecaptureTrigger": "IDLE",
  "android.control.afTrigger": "IDLE",
};

/** Working them out costs more than checking the settings does. */
const requestKeysOf = new WeakMap<Device, readonly TagName[]>();

/** The template overlaid with a user's settings, all of which the camera must offer. */
export function settingsOver(device: Device, template: RequestTemplate, own: Metadata): Metadata {
  if (!requestKeysOf.has(device)) {
    requestKeysOf.set(device, traitsOf(device.characteristics).requestKeys);
  }
  const requestKeys = requestKeysOf.get(device)!;
  for (const key of own.keys().filter((key) => !requestKeys.includes(key))) {
    throw illegalArgument(
      requireTag(key).kinds.includes("controls")
        ? `${key} is not a control that camera ${device.id} has`
        : `${key} is reported by a camera, and cannot be set`,
    );
  }
  const settings = device.constructDefaultRequestSettings(template).with(own);
  device.checkSettings(settings);
  return settings;
}

/** A user's own settings for one physical camera, in a request for `streams`. */
export function checkLensSettings(
  device: Device,
  id: string,
  own: Metadata,
  streams: readonly Stream[],
): void {
  refuseUnless(
    streams.some(({ physicalCameraId }) => physicalCameraId === id),
    `none of the request's streams has physicalCameraId ${quote(id)}`,
  );
  const keys = physicalKeysOf(device.characteristics);
  for (const key of own.keys()) {
    refuseUnless(
      keys.includes(key),
      `${key} cannot be set for one physical camera; ${keys.join(", ") || "nothing"} can`,
    );
  }
  device.checkSettings(own);
}
