// The metadata of a logical camera's physical cameras, which comes beside its own.

import { quote } from "../../../hal/errors.ts";
import { type Fields, isFields, listOf, tagsOf } from "../fields.ts";
import type { Frame } from "../frame.ts";
import type { Report } from "./rules.ts";

/** `isFinal` says whether the result has the frame's final metadata. */
export function checkPhysicalMetadata(
  frame: Frame,
  event: Fields,
  isFinal: boolean,
  report: Report,
): void {
  const blocks = listOf(event.physicalCameraMetadata).filter(isFields);
  const given = blocks.map(({ physicalCameraId }) => String(physicalCameraId)).sort();
  const used = frame.loans.flatMap(({ streamId }) =>
    frame.configuration.physicalIds.get(streamId) ?? []
  );
  const due = isFinal ? [...new Set(used)].sort() : [];
  if (String(given) !== String(due)) {
    report(
      "physical-metadata",
      frame.number,
      `the result has blocks for ${quote(given)}, not ${quote(due)}`,
    );
  }
  for (const { physicalCameraId, metadata } of blocks) {
    if (tagsOf(metadata).has("sensor.timestamp")) continue;
    report(
      "physical-timestamp",
      frame.number,
      `physical camera ${physicalCameraId} has no android.sensor.timestamp`,
    );
  }
}
