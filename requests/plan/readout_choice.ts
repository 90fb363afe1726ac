// Which readout mode a sensor uses for the streams of one request.

import { areaOf, rectOf, sameSize, type Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { MAX_HALVED_CODE } from "../../imaging/raw/halve.ts";
import { covers, modeFor, shortestFrameNs } from "../../sensors/readout_modes.ts";
import type { CameraModule, ReadoutMode } from "../../sensors/sensor.ts";
import { framingOf, viewOf, viewSharesOf } from "../framing.ts";
import type { SensorConfig } from "../sensor_configs.ts";
import type { Controls } from "../settings/controls.ts";
import { aeFrameRangeNs, manualExposureOf } from "../settings/exposure_request.ts";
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

/** The least frame from which a stream's part of the view need not be enlarged. */
function sizeNeededBy(stream: ConfiguredStream, { settings, array }: Controls): Size {
  const region = rectOf(settings.require("android.scaler.cropRegion"));
  const { crop, quarterTurns } = viewOf(framingOf(settings, region, array), stream);
  const scale = (quarterTurns & 1 ? stream.offer.height : stream.offer.width) / crop.width;
  return { width: Math.floor(array.width * scale), height: Math.floor(array.height * scale) };
}

const isManual = (settings: Metadata) => settings.get("android.control.aeMode") === "OFF";

/** The shortest frame that a request asks for. */
function frameNsOf(settings: Metadata): number {
  return isManual(settings)
    ? manualExposureOf(settings, 0).frameDurationNs
    : aeFrameRangeNs(settings)[0];
}

/**
 * As `readoutModeOf`, but unbinned where zoom would enlarge binned pixels and there is time. A still
 * under AE takes that time. Any other request keeps its frame duration, and a stream that is no still
 * also keeps to the pixels a second that the binned mode gives at its fastest.
 */
export function zoomedModeOf(
  module: CameraModule,
  streams: readonly ConfiguredStream[],
  controls: Controls,
): ReadoutMode {
  const [usual, [whole], { settings }] = [readoutModeOf(module, streams), module.modes, controls];
  const view = viewSharesOf(settings, controls.array);
  if (usual === whole || usual.isHighSpeed || Math.min(view.width, view.height) >= 1) return usual;
  const enlarged = streams.filter((stream) =>
    isPicture(stream) && stream.useCase !== "VIDEO_CALL" &&
    !covers(usual, sizeNeededBy(stream, controls))
  );
  if (enlarged.length === 0) return usual;
  const isStill = settings.get("android.control.captureIntent") === "STILL_CAPTURE";
  if (isStill && !isManual(settings)) return whole;
  const streamingNs = isStill || enlarged.some(({ format }) => format === "BLOB")
    ? 0
    : shortestFrameNs(usual) * areaOf(whole) / areaOf(usual);
  return Math.max(shortestFrameNs(whole), streamingNs) <= frameNsOf(settings) ? whole : usual;
}

/** With enableZsl, a mode that a later still could be made from, if that costs the request no frames. */
export function modeForZsl(
  module: CameraModule,
  controls: Controls,
  configured: readonly ConfiguredStream[],
): ReadoutMode | undefined {
  const { settings } = controls;
  if (!settings.get("android.control.enableZsl")) return undefined;
  const mode = zoomedModeOf(
    module,
    configured.filter((stream) => !stream.physicalCameraId && stream.offerIn.DEFAULT),
    controls,
  );
  return shortestFrameNs(mode) <= frameNsOf(settings) ? mode : undefined;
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
