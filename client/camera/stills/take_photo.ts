// One photo, from the wait for 3A to the finished file.

import type { PixelFormat } from "../../../hal/buffers/formats.ts";
import { outputSizes } from "../../../hal/characteristics/camera_traits.ts";
import { expectName } from "../../../hal/input/names.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../../hal/metadata/tag_types.ts";
import { pixelModeOf } from "../../../requests/settings/controls.ts";
import { covers } from "../../../sensors/readout_modes.ts";
import { dngFile, jpegFile, pngFile } from "../../files/image_files.ts";
import { NO_TRIGGERS } from "../../user_settings.ts";
import type { CameraParts } from "../camera_parts.ts";
import type { FileFormat } from "../frame.ts";
import type { PhotoOptions } from "../options.ts";
import { settle } from "../waits/settling.ts";
import { settleQuickly } from "../waits/three_a_waits.ts";
import { Photo, type PreviewResult } from "./photo.ts";
import { controlsInMode } from "./photo_modes.ts";
import { onceLanded, type Stills, takeStills } from "./still_sequences.ts";

const FILE_KINDS = {
  jpeg: { format: "BLOB", encode: jpegFile },
  png: { format: "YCBCR_420_888", encode: pngFile },
  dng: { format: "RAW16", encode: dngFile },
} as const;

const FINISHING: MetadataEntries = {
  "android.noiseReduction.mode": "HIGH_QUALITY",
  "android.edge.mode": "HIGH_QUALITY",
};

/** A PNG keeps every pixel's colour, where the camera has RGBA at all the sizes of its YUV. */
function streamFormatFor(format: FileFormat, characteristics: Metadata): PixelFormat {
  const sizesIn = (wanted: PixelFormat) =>
    outputSizes(characteristics).filter((output) => output.format === wanted).length;
  return format === "png" && sizesIn("RGBA_8888") >= sizesIn("YCBCR_420_888")
    ? "RGBA_8888"
    : FILE_KINDS[format].format;
}

function captureStill(
  parts: CameraParts,
  format: PixelFormat,
  options: PhotoOptions,
  seen: PreviewResult[],
): Promise<Stills> {
  const { session, changes, streams, viewfinder, intent, newest } = parts;
  const { controls, quality } = options;
  const ofQuality = quality ? { "android.jpeg.quality": quality } : {};
  const fitsRing = streams.ring && covers(streams.ring, options.size ?? streams.ring) &&
    pixelModeOf(intent.repeating) === "DEFAULT";
  const past = format === "BLOB" && !controls && fitsRing ? newest.take() : undefined;
  return takeStills(parts, format, options, async (stream, pending) => {
    const streamId = stream.id;
    if (past) {
      const { result, buffers } = past.capture;
      return void pending.push(
        await session.submit(result!.with({ ...FINISHING, ...ofQuality }), [streamId], {
          input: buffers.get(streams.ring!.id),
        }),
      );
    }
    const still = streams.inModeOf(
      stream,
      intent.photo(controls).with({ ...NO_TRIGGERS, ...ofQuality }),
    );
    const asked = intent.previewBefore(controls);
    // The precapture that follows measures frames of its own in any case.
    const stage = { ...options, seen, isCaughtUp: () => changes.isCaughtUp };
    const { settings: preview, isHidden } = await settleQuickly(parts, asked, stage, "focus");
    // A scene mode takes AF from a tap, as a focus of the photo's own does.
    const own = options.mode ? { focusMetres: "auto" } as const : controls ?? {};
    const triggered = preview.with({
      "android.control.aePrecaptureTrigger": "START",
      "android.control.afTrigger": intent.lendFocus([own], true) ? "IDLE" : "START",
    });
    await settle(viewfinder, triggered, { ...options, seen, isHidden });
    const mustLand = preview !== asked && parts.hasLateControls;
    pending.push(
      await (mustLand ? onceLanded(session, still, streamId) : session.submit(still, [streamId])),
    );
  }).finally(() => past?.letGo());
}

export async function takePhoto(parts: CameraParts, options: PhotoOptions): Promise<Photo> {
  const { host } = parts;
  const format = expectName(
    "format",
    options.format ?? "jpeg",
    Object.keys(FILE_KINDS) as FileFormat[],
  );
  if (options.quality && format !== "jpeg") {
    host.onNotice(`takePhoto ignores quality for a ${format}, which loses nothing`);
  }
  const controls = options.mode
    ? controlsInMode(parts, options.mode, format, options.controls)
    : options.controls;
  const previews: PreviewResult[] = [];
  using stills = await captureStill(
    parts,
    streamFormatFor(format, parts.session.device.characteristics),
    { ...options, controls },
    previews,
  );
  const [{ frameNumber, buffers, result }] = stills.captures;
  const buffer = buffers.get(stills.streamId)!;
  const encoding = FILE_KINDS[format].encode(buffer, parts.shotOf(result!));
  const bytes = await host.clock.takes(0, Promise.resolve(encoding));
  return new Photo(frameNumber, buffer, result!, { format, bytes, previews }, host);
}
