// Frames straight after one another, each with controls of its own.

import type { PixelFormat } from "../../../hal/buffers/formats.ts";
import { quote, refuseUnless } from "../../../hal/errors.ts";
import { expectList } from "../../../hal/input/arguments.ts";
import { exp2 } from "../../../platform/math.ts";
import { checkControlNames } from "../call_options.ts";
import { type CameraControls, rangesOf } from "../camera_controls.ts";
import { type CameraParts, frameFormatNamed } from "../camera_parts.ts";
import { copyOf, type Frame } from "../frame.ts";
import type { BurstOptions } from "../options.ts";
import { exposureSecondsIn, settleFor } from "../waits/three_a_waits.ts";
import { onceLanded, type Stills, takeStills } from "./still_sequences.ts";

function captureBurst(
  parts: CameraParts,
  format: PixelFormat,
  list: readonly CameraControls[],
  options: BurstOptions,
): Promise<Stills> {
  const { session, intent, streams } = parts;
  return takeStills(parts, format, options, async (stream, pending) => {
    const streamId = stream.id;
    const batch = list.map((own) => streams.inModeOf(stream, intent.still(own))).map((settings) =>
      intent.restoringFocus(settings)
    );
    intent.lendFocus(list, false);
    if (!parts.hasLateControls) {
      return void pending.push(
        ...await session.submitBatch(
          batch.map((settings) => ({ settings, streamIds: [streamId] })),
        ),
      );
    }
    for (const settings of batch) pending.push(await onceLanded(session, settings, streamId));
  });
}

export async function takeBurst(
  parts: CameraParts,
  list: readonly CameraControls[],
  options: BurstOptions,
): Promise<Frame[]> {
  expectList("a burst", list, "[{ iso: 100 }, { iso: 400 }]");
  refuseUnless(list.length > 0, "Cannot take a burst of no frames");
  for (const controls of list) checkControlNames(controls ?? {});
  const frames = Array.from(list, (controls) => controls ?? {});
  using stills = await captureBurst(parts, frameFormatNamed(options.format), frames, options);
  return stills.captures.map((capture) =>
    parts.frameOf(capture, copyOf(capture.buffers.get(stills.streamId)!))
  );
}

/** Lets 3A settle, and gives a burst whose exposure times differ from its choice by these stops. */
export async function bracketOf(
  parts: CameraParts,
  stops: readonly number[],
  options: BurstOptions,
): Promise<CameraControls[]> {
  const { intent, traits } = parts;
  refuseUnless(
    Array.isArray(stops) && stops.length > 0 && stops.every((stop) => Number.isFinite(+stop)),
    `Cannot bracket: it takes a list of stops such as [-2, 0, 2], not ${quote(stops)}`,
  );
  refuseUnless(
    rangesOf(traits).exposureSeconds !== undefined,
    "Cannot bracket: this camera's exposure cannot be set",
  );
  refuseUnless(
    intent.controls.flash !== "on",
    "Cannot bracket with the flash on: exposure time does not meter it",
  );
  const seconds = exposureSecondsIn(await settleFor("exposure", parts, options));
  return stops.map((stop) => ({
    exposureSeconds: seconds * exp2(stop),
    ...intent.whiteBalanceLock,
  }));
}
