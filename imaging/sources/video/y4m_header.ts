// The first line of a YUV4MPEG2 file.

import { illegalArgument, quote, refuseUnless } from "../../../hal/errors.ts";
import type { Size } from "../../../hal/geometry.ts";
import type { YuvImage } from "../../simulation/source_image.ts";
import { checkSize } from "../limits.ts";
import { planeSizes, sampleCount, shownSize, usualLumaWeights } from "./yuv_layout.ts";

export interface Y4mHeader {
  readonly rate: number;
  readonly bits: number;
  /** As stored: luma alone, with chroma, or with chroma and alpha. */
  readonly planes: readonly Size[];
  readonly frameBytes: number;
  /** As shown. */
  readonly picture: Omit<YuvImage, "bytes">;
}

/** What ffmpeg takes for a rate that is missing or unknown. */
const DEFAULT_RATE = 25;
const CHROMA_TAG = /^(mono|411|420|422|440|444)(?:jpeg|mpeg2|paldv|(alpha)|p?(8|9|1[0-6]))?$/;
const SHIFTS: Record<string, readonly [number, 0 | 1]> = {
  mono: [1, 1],
  411: [2, 0],
  420: [1, 1],
  422: [1, 0],
  440: [0, 1],
  444: [0, 0],
};

export function parseY4mHeader(line: string): Y4mHeader {
  const fields = line.trim().split(/ +/).slice(1);
  const field = (name: string) => fields.find((text) => text.startsWith(name))?.slice(name.length);
  function numbers(name: string, form: RegExp, missing?: string): number[] {
    const text = field(name) ?? missing;
    if (text !== undefined && form.test(text)) return text.split(":").map(Number);
    const fault = text === undefined ? `no ${name}` : quote(name + text);
    throw illegalArgument(`it is damaged: its header has ${fault}`);
  }
  function ratio(name: string): number | undefined {
    const [over, under] = numbers(name, /^\d{1,10}:\d{1,10}$/, "0:0");
    return over > 0 && under > 0 ? over / under : undefined;
  }
  const [width, height] = ["W", "H"].flatMap((name) => numbers(name, /^\d+$/));
  const stored = { width, height };
  checkSize(stored);
  const tag = field("C") ?? field("XYSCSS=")?.toLowerCase() ?? "420";
  const [, sampling, alpha, depth = 8] = CHROMA_TAG.exec(tag) ?? [];
  refuseUnless(
    sampling !== undefined,
    `its colour space is ${quote(tag)}, not mono, 411, 420, 422, 440 or 444 in 8 to 16 bits`,
  );
  const [bits, [across, down]] = [Number(depth), SHIFTS[sampling]];
  const planes = sampling === "mono" ? [stored] : planeSizes(stored, [across, down]);
  if (alpha) planes.push(stored);
  const isFullRange = field("XCOLORRANGE=")?.toUpperCase() === "FULL";
  return {
    rate: ratio("F") ?? DEFAULT_RATE,
    bits,
    planes,
    frameBytes: sampleCount(planes) * Math.ceil(bits / 8),
    picture: {
      kind: "yuv",
      ...shownSize(stored, ratio("A") ?? 1),
      chromaShifts: [across > 0 ? 1 : 0, down],
      lumaWeights: usualLumaWeights(stored, isFullRange),
      isFullRange,
    },
  };
}
