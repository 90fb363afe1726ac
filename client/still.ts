// A photo as a camera app takes it: preview until 3A settles, lock focus and run precapture, then shoot.

import type { CameraProvider } from "../actors/camera_provider.ts";
import { outputSizes, traitsOf } from "../hal/camera_traits.ts";
import { HalError, illegalArgument } from "../hal/errors.ts";
import type { PixelFormat } from "../hal/formats.ts";
import { areaOf, type Size } from "../hal/geometry.ts";
import { Metadata } from "../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../hal/metadata/tag_types.ts";
import { ratioOf } from "../hal/metadata/values.ts";
import { expectName } from "../hal/names.ts";
import { chromaOf, ColourCalibration } from "../imaging/colour/calibration.ts";
import { CaptureSession } from "./capture_session.ts";
import { dngFile, jpegFile, pngFile, shotOf } from "./image_files.ts";
import { NO_TRIGGERS, settingsOver } from "./user_settings.ts";

const FILE_KINDS = {
  jpeg: { format: "BLOB", encode: jpegFile },
  png: { format: "YCBCR_420_888", encode: pngFile },
  dng: { format: "RAW16", encode: dngFile },
} as const;

/** What to take. */
export interface StillOptions {
  /** Default `0`. */
  readonly camera?: string;
  /** Default `jpeg`. */
  readonly format?: keyof typeof FILE_KINDS;
  /** Default: the largest that the format has. */
  readonly size?: Size;
  /** Laid over the templates, for the preview and the still alike. */
  readonly settings?: MetadataEntries | Metadata;
}

/** One frame's part in taking a still. */
export interface StillFrame {
  readonly frameNumber: number;
  readonly result: Metadata;
  /** The colour temperature that white balance corrected for. A webcam does not say. */
  readonly kelvin?: number;
}

/** A photo, and how 3A got there. */
export interface Still extends Size, StillFrame {
  /** The file. */
  readonly bytes: Uint8Array;
  readonly previews: readonly StillFrame[];
}

const [PREVIEW, STILL] = [0, 1];
const MAX_FRAMES_TO_SETTLE = 150;

/** Held back from the preview: a lock would freeze 3A before it had settled. */
const STILL_ONLY: MetadataEntries = {
  ...NO_TRIGGERS,
  "android.control.aeLock": false,
  "android.control.awbLock": false,
  "android.control.captureIntent": "PREVIEW",
};

/** The routines that are still working, with their states. */
function unsettled(result: Metadata, isFocusTriggered: boolean): string[] {
  const [ae, af, awb] = (["ae", "af", "awb"] as const).map((name) => ({
    mode: result.require(`android.control.${name}Mode`),
    state: result.require(`android.control.${name}State`),
  }));
  const isFocusing = isFocusTriggered
    ? af.mode !== "OFF" && af.mode !== "EDOF" && !af.state.endsWith("LOCKED")
    : af.mode.startsWith("CONTINUOUS") && !af.state.endsWith("FOCUSED");
  return [
    ae.mode !== "OFF" && !["CONVERGED", "FLASH_REQUIRED"].includes(ae.state) && `AE is ${ae.state}`,
    isFocusing && `AF is ${af.state}`,
    awb.mode === "AUTO" && awb.state !== "CONVERGED" && `AWB is ${awb.state}`,
    result.get("android.sync.frameNumber") === "CONVERGING" && "the settings have not landed",
  ].filter((problem) => problem !== false);
}

/** Previews with `first` and then `settings` until a result from then on is settled. */
async function settle(
  session: CaptureSession,
  { first, settings }: Record<"first" | "settings", Metadata>,
  seen: (frameNumber: number, result: Metadata) => void,
): Promise<void> {
  const isFocusTriggered = first.get("android.control.afTrigger") === "START";
  let waitingFor = ["no frame has come"];
  let isSettled = false;
  for (let sent = 0; !isSettled; sent++) {
    if (sent === MAX_FRAMES_TO_SETTLE) {
      const message = `3A did not settle in ${sent} frames: ${waitingFor.join(", ")}`;
      throw new HalError("INTERNAL_ERROR", message);
    }
    const pending = await session.submit(sent === 0 ? first : settings, [PREVIEW]);
    pending.capture.then((capture) => capture[Symbol.dispose]());
    pending.result.then((result) => {
      if (result === null) return;
      seen(pending.frameNumber, result);
      waitingFor = unsettled(result, isFocusTriggered);
      isSettled ||= waitingFor.length === 0;
    });
  }
}

/**
 * Opens a camera, takes one photo, and closes it.
 *
 * ```ts
 * import { CameraProvider } from "../mod.ts";
 *
 * await using provider = await CameraProvider.create();
 * const still = await takeStill(provider, { size: { width: 640, height: 480 } });
 * console.assert(still.result.get("android.control.afState") === "FOCUSED_LOCKED");
 * ```
 */
export async function takeStill(
  provider: CameraProvider,
  options: StillOptions = {},
): Promise<Still> {
  const { camera = "0" } = options;
  const kinds = Object.keys(FILE_KINDS) as (keyof typeof FILE_KINDS)[];
  const { format, encode } = FILE_KINDS[expectName("format", options.format ?? "jpeg", kinds)];
  await using session = await CaptureSession.open(provider, camera);
  const { device, device: { characteristics } } = session;
  const sizesOf = (wanted: PixelFormat) => {
    const sizes = outputSizes(characteristics).filter((output) =>
      output.format === wanted && !output.isDepth
    );
    if (sizes.length === 0) throw illegalArgument(`camera ${camera} has no ${wanted} output`);
    return sizes.sort((a, b) => areaOf(a) - areaOf(b));
  };
  const { width, height } = options.size ?? sizesOf(format).at(-1)!;
  const own = new Metadata(options.settings);
  const still = settingsOver(device, "STILL_CAPTURE", own).with(NO_TRIGGERS);
  const firesOnce = own.get("android.flash.mode") === "SINGLE";
  const preview = settingsOver(device, "PREVIEW", own).with(STILL_ONLY)
    .with(firesOnce ? { "android.flash.mode": "OFF" } : {});
  const [small] = sizesOf("IMPLEMENTATION_DEFINED");
  await session.configure([
    { id: PREVIEW, format: "IMPLEMENTATION_DEFINED", width: small.width, height: small.height },
    { id: STILL, format, width, height },
  ]);

  const calibration = new ColourCalibration(traitsOf(characteristics).characteristics);
  const frameOf = (frameNumber: number, result: Metadata): StillFrame => {
    const neutral = result.get("android.sensor.neutralColorPoint")?.map(ratioOf);
    return {
      frameNumber,
      result,
      kelvin: neutral && 1e6 / calibration.locate(...chromaOf(neutral)).mired,
    };
  };
  const previews: StillFrame[] = [];
  const seen = (frameNumber: number, result: Metadata) =>
    previews.push(frameOf(frameNumber, result));
  const triggered = preview.with({
    "android.control.aePrecaptureTrigger": "START",
    "android.control.afTrigger": "START",
  });
  await settle(session, { first: preview, settings: preview }, seen);
  await settle(session, { first: triggered, settings: preview }, seen);

  using capture = await session.capture(still, [STILL]);
  const [buffer, { result }] = [capture.buffers.get(STILL), capture];
  if (buffer === undefined || result === null) {
    throw new HalError("INTERNAL_ERROR", `The still failed: ${capture.errors[0].reason}`);
  }
  const bytes = await encode(buffer, shotOf(provider, camera, result));
  return { ...frameOf(capture.frameNumber, result), bytes, width, height, previews };
}
