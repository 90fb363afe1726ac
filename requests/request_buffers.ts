// Which buffers may go together in one request.

import { classOf, type PixelFormat } from "../hal/buffers/formats.ts";
import { type CameraTraits, inPixelMode, rowsOf } from "../hal/characteristics/camera_traits.ts";
import { illegalArgument, refuseUnless } from "../hal/errors.ts";
import { sameSize, sizeText } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import { encodingOf, JFIF } from "../imaging/colour/yuv_encoding.ts";
import type { HeldBuffer } from "./plan/frames.ts";
import { pixelModeOf } from "./settings/controls.ts";
import type { ConfiguredStream } from "./streams/configured_stream.ts";

export function checkOutputs(outputs: readonly HeldBuffer[]): void {
  for (const [index, { stream }] of outputs.entries()) {
    if (stream.streamType === "INPUT") {
      throw illegalArgument(`stream ${stream.id} is an input stream, and has no output`);
    }
    if (outputs.slice(0, index).some((other) => other.stream === stream)) {
      throw illegalArgument(`it has two buffers for stream ${stream.id}`);
    }
  }
}

export function checkDistinct(buffers: readonly HeldBuffer[]): void {
  for (const [index, { stream, bufferId, buffer }] of buffers.entries()) {
    const twin = buffers.slice(0, index).find((other) =>
      other.buffer === buffer || (other.stream === stream && other.bufferId === bufferId)
    );
    if (twin?.stream === stream) {
      throw illegalArgument(`buffer ${bufferId} of stream ${stream.id} is used twice`);
    }
    if (twin) {
      throw illegalArgument(`streams ${twin.stream.id} and ${stream.id} have the same buffer`);
    }
  }
}

export function checkInput(
  { stream, buffer }: HeldBuffer,
  outputs: readonly HeldBuffer[],
  traits: CameraTraits,
): void {
  refuseUnless(stream.streamType !== "OUTPUT", `stream ${stream.id} is not an input stream`);
  refuseUnless(
    encodingOf(buffer.dataSpace) === JFIF,
    `its input is in data space ${buffer.dataSpace}; only V0_JFIF is reprocessed`,
  );
  const formats = reprocessedFormatsOf(stream, traits);
  for (const { stream: output } of outputs) {
    const { id, format, offer, physicalCameraId } = output;
    refuseUnless(
      formats.includes(format) && !offer.isDepth,
      `${stream.format} is reprocessed into ${formats.join(" or ")}, and stream ${id} is ${
        offer.isDepth ? "depth" : format
      }`,
    );
    refuseUnless(
      output.dataSpace !== "DISPLAY_P3",
      `stream ${id} is in DISPLAY_P3, which is not reprocessed into`,
    );
    refuseUnless(
      !physicalCameraId,
      `stream ${id} is a physical stream, which is not reprocessed into`,
    );
    refuseUnless(
      classOf(format) !== "raw" || sameSize(output, stream),
      `a remosaic keeps the size, and stream ${id} is ${sizeText(output)}`,
    );
  }
}

/** What the buffers of an input stream can be made into. */
export function reprocessedFormatsOf(input: ConfiguredStream, traits: CameraTraits): PixelFormat[] {
  const formats = input.sensorPixelModesUsed.flatMap((mode) =>
    inPixelMode(traits, mode)!.reprocessing.get(input.format) ?? []
  );
  return [...new Set(formats)];
}

/** For a request that goes to the sensor. */
export function checkCapturable(
  streams: readonly ConfiguredStream[],
  settings: Metadata,
  { characteristics }: CameraTraits,
): void {
  const mode = pixelModeOf(settings);
  for (const { id, sensorPixelModesUsed } of streams) {
    refuseUnless(
      sensorPixelModesUsed.includes(mode),
      `stream ${id} needs android.sensor.pixelMode ${sensorPixelModesUsed[0]}, not ${mode}`,
    );
  }
  if (new Set(streams.map(({ dynamicRangeProfile }) => dynamicRangeProfile)).size === 1) return;
  const rows = rowsOf(
    characteristics.require("android.request.availableDynamicRangeProfilesMap"),
    3,
  );
  // The second of a row has a bit for each profile that may join it, or is 0 if any may.
  const companions = rows.find(([profile]) => profile === "HLG10")![1];
  refuseUnless(
    typeof companions === "string"
      ? companions === "STANDARD"
      : companions === 0n || (companions & 1n) === 1n,
    "this camera does not give HLG10 and STANDARD streams in one request",
  );
}
