// OpenEXR, which ffmpeg decodes.

import { illegalArgument } from "../../../hal/errors.ts";
import { areaOf } from "../../../hal/geometry.ts";
import { halfFloatsOf } from "../../../platform/half_floats.ts";
import type { LinearImage } from "../../simulation/source_image.ts";
import { Ffmpeg } from "../ffmpeg/ffmpeg_process.ts";
import { type FrameReport, frameReportOf, REPORT_FRAMES } from "../ffmpeg/frame_report.ts";
import { checkFloatSize, MAX_FLOAT_PIXELS } from "../limits.ts";
import { gatherRgba, linearImage } from "../linear_image.ts";

/** ffmpeg's planes are green, blue, red and alpha. */
const PLANE_OF_CHANNEL = [2, 0, 1, 3];
const CHANNELS: Record<string, number> = { gray: 1, gbrp: 3, gbrap: 4 };

export async function decodeOpenExr(bytes: Uint8Array): Promise<LinearImage> {
  const reports: FrameReport[] = [];
  await using ffmpeg = new Ffmpeg([
    ...["-xerror", "-protocol_whitelist", "pipe", "-max_pixels", `${MAX_FLOAT_PIXELS}`],
    ...["-f", "image2pipe", "-frame_size", `${bytes.length}`, "-c:v", "exr", "-i", "pipe:0"],
    // No pixel format is asked for, because ffmpeg's conversions clip at 1.
    ...["-vf", REPORT_FRAMES, "-frames:v", "1", "-f", "rawvideo", "pipe:1"],
  ], (line) => {
    const report = frameReportOf(line);
    if (report) reports.push(report);
  }, bytes);
  const planes = await new Response(ffmpeg.output).arrayBuffer();
  await ffmpeg.succeeded();
  const [picture] = reports;
  const [, layout, bits] = /^(gray|gbra?p)f(16|32)le$/.exec(picture?.pixelFormat) ?? [];
  if (!layout) throw illegalArgument("ffmpeg finds no floating-point grey or RGB in it");
  checkFloatSize(picture);
  const sampleAt = (bits === "16" ? halfFloatsOf : floatsOf)(planes);
  const [area, channels] = [areaOf(picture), CHANNELS[layout]];
  const values = gatherRgba(
    picture,
    channels,
    (pixel, channel) => sampleAt((channels > 1 ? PLANE_OF_CHANNEL[channel] * area : 0) + pixel),
  );
  return linearImage(picture, values, { isPremultiplied: true });
}

function floatsOf(buffer: ArrayBuffer): (index: number) => number {
  const values = new Float32Array(buffer);
  return (index) => values[index];
}
