// What a video's first frame says of the rest: their shape and colours, and how to ask for them.

import { illegalArgument } from "../../../hal/errors.ts";
import type { SrgbImage, YuvImage } from "../../simulation/source_image.ts";
import { MAX_SIDE } from "../limits.ts";
import { BT601, BT709, shownSize, usualLumaWeights } from "../video/yuv_layout.ts";
import { Ffmpeg, videoInput } from "./ffmpeg_process.ts";
import { type FrameReport, frameReportOf, REPORT_FRAMES } from "./frame_report.ts";

export interface FirstFrame {
  readonly microseconds: number;
  /** The frames a second that the file declares, or NaN. */
  readonly rate: number;
  readonly picture: Omit<YuvImage, "bytes"> | Omit<SrgbImage, "bytes">;
  /** The filters that make such pictures. */
  readonly filters: string;
}

export const SIZE_LIMIT = ["-max_pixels", `${MAX_SIDE * MAX_SIDE}`];

const LUMA_WEIGHTS: Record<string, YuvImage["lumaWeights"]> = {
  bt709: BT709,
  bt470bg: BT601,
  smpte170m: BT601,
  fcc: [0.3, 0.11],
  smpte240m: [0.212, 0.087],
  bt2020nc: [0.2627, 0.0593],
  bt2020c: [0.2627, 0.0593],
};

/** Of a frame, from what `showinfo` logged about it. */
export function coloursOf(
  frame: FrameReport,
  log: string,
): Pick<YuvImage, "isFullRange" | "lumaWeights"> {
  const [, range, matrix] = /color_range:(\w+) color_space:(\w+)/.exec(log) ?? [];
  const isFullRange = range === "pc" || frame.pixelFormat.startsWith("yuvj");
  return { isFullRange, lumaWeights: LUMA_WEIGHTS[matrix] ?? usualLumaWeights(frame, isFullRange) };
}

export async function readFirstFrame(path: string): Promise<FirstFrame> {
  const lines: string[] = [];
  await using ffmpeg = new Ffmpeg([
    ...["-xerror", ...SIZE_LIMIT, ...videoInput(path)],
    ...["-vf", REPORT_FRAMES, "-frames:v", "1", "-f", "null", "-"],
  ], (line) => lines.push(line));
  await ffmpeg.succeeded();
  // ffmpeg has turned the frame upright by now.
  const frame = lines.map(frameReportOf).find(Boolean);
  if (!frame) throw illegalArgument("it has no frames");
  const log = lines.join("\n");
  const [, over, under] = /config in .*frame_rate: (\d+)\/(\d+)/.exec(log) ?? [];
  const { pixelFormat, microseconds } = frame;
  const timing = { microseconds, rate: Number(over) / Number(under) };
  const size = shownSize(frame, frame.pixelAspect);
  const { isFullRange, lumaWeights } = coloursOf(frame, log);
  const scale = `scale=${size.width}:${size.height}:flags=bicubic+accurate_rnd+full_chroma_int`;
  const levels = isFullRange ? "pc" : "tv";
  if (!/^(yuvj?4|nv|p0|uyvy|yuyv|yvyu)/.test(pixelFormat)) {
    const name = Object.keys(LUMA_WEIGHTS).find((name) => LUMA_WEIGHTS[name] === lumaWeights)!;
    const yuv = `:in_range=${levels}:in_color_matrix=${name.replace(/n?c$/, "")}`;
    const filters = `${scale}${pixelFormat.startsWith("yuva") ? yuv : ""},format=rgba`;
    return { ...timing, filters, picture: { kind: "srgb", ...size, pixelBytes: 4 } };
  }
  const [sampling, chromaShifts] = /44[04]/.test(pixelFormat)
    ? ["444", [0, 0]] as const
    : /422|411/.test(pixelFormat)
    ? ["422", [1, 0]] as const
    : ["420", [1, 1]] as const;
  return {
    ...timing,
    // The samples keep their range and matrix, which the renderer undoes.
    filters: `${scale}:in_range=${levels}:out_range=${levels},format=yuv${sampling}p`,
    picture: { kind: "yuv", ...size, chromaShifts, lumaWeights, isFullRange },
  };
}
