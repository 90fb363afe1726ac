// Which readout mode a sensor uses for the streams of one request.

import { sameSize } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { MAX_HALVED_CODE } from "../../imaging/raw/halve.ts";
import { covers, modeFor, shortestFrameNs } from "../../sensors/readout_modes.ts";
import type { CameraModule, ReadoutMode } from "../../sensors/sensor.ts";
import { viewSharesOf } from "../framing.ts";
import type { SensorConfig } from "../sensor_configs.ts";
import { aeFrameRangeNs } from "../settings/exposure_request.ts";
import { type ConfiguredStream, isPicture } from "../streams/configured_stream.ts";
import type { Frame } from "./frames.ts";

/** The smallest mode that no stream has to be enlarged from, unless a use case asks for another. */
export function readoutModeOf(
  { modes }: CameraModule,
  streams: readonly ConfiguredStream[],
): ReadoutMode {
  const pictures = streams.filter(isPicture);
  const sizes = pictures.map(({ offer }) => offer);
  if (streams[0]?.highSpeed.length) return modeFor(modes, sizes, true);
  if (pictures.some(({ useCase }) => useCase === "STILL_CAPTURE")) return modes[0];
  // A call saves power with the coarsest mode that there is.
  const coarsest = modes.at(-1)!;
  const isCall = pictures.length > 0 &&
    pictures.every(({ useCase, offer }) => useCase === "VIDEO_CALL" && covers(coarsest, offer));
  return isCall ? coarsest : modeFor(modes, sizes, false);
}

/** With enableZsl, a mode that a later still could be made from, if that costs the request no frames. */
export function modeForZsl(
  module: CameraModule,
  settings: Metadata,
  configured: readonly ConfiguredStream[],
): ReadoutMode | undefined {
  if (!settings.get("android.control.enableZsl")) return undefined;
  const mode = readoutModeOf(
    module,
    configured.filter((stream) => !stream.physicalCameraId && stream.offerIn.DEFAULT),
  );
  const frameNs = settings.get("android.control.aeMode") === "OFF"
    ? Number(settings.require("android.sensor.frameDuration"))
    : aeFrameRangeNs(settings)[0];
  return shortestFrameNs(mode) <= frameNs ? mode : undefined;
}

/**
 * The binned mode, if the frame is read whole for another stream's sake and this one would do with a
 * quarter of the work: it is only shown or recorded, or the frame is a snapshot of a recording.
 */
export function halvingModeFor(
  { module, traits }: SensorConfig,
  { mode, controls: { settings, array } }: Frame,
  stream: ConfiguredStream,
): ReadoutMode | undefined {
  const mustKeepUp = stream.format === "IMPLEMENTATION_DEFINED" ||
    (settings.get("android.control.captureIntent") === "VIDEO_SNAPSHOT" &&
      stream.format !== "BLOB");
  if (mode.binning !== 1 || !mustKeepUp || traits.whiteLevel > MAX_HALVED_CODE) return undefined;
  const binned = readoutModeOf(module, [stream]);
  const { width, height } = viewSharesOf(settings, array);
  const view = { width: width * binned.width, height: height * binned.height };
  // Binning drops the last rows of some arrays, which would shift the picture.
  const isExact = sameSize(mode, { width: 2 * binned.width, height: 2 * binned.height });
  return isExact && !stream.offer.isDepth && covers(view, stream) ? binned : undefined;
}
