// Raw video has no room for a frame's time or shape, so they are read from ffmpeg's log.

import type { Size } from "../../../hal/geometry.ts";

export interface FrameReport extends Size {
  /** In the file's own time. */
  readonly microseconds: number;
  readonly pixelFormat: string;
  readonly pixelAspect: number;
  readonly isKey: boolean;
}

/** The filters that log each frame. */
export const REPORT_FRAMES = "settb=1/1000000,showinfo=checksum=0";

const FRAME_LINE =
  /^n: *\d+ pts: *(\S+) .* fmt:(\w+) .*?sar:(\d+)\/(\d+) s:(\d+)x(\d+) .*iskey:(\d)/;

export function frameReportOf(line: string): FrameReport | undefined {
  const found = FRAME_LINE.exec(line);
  if (!found) return undefined;
  const [, microseconds, , over, under, width, height, key] = found.map(Number);
  const [pixelFormat, pixelAspect] = [found[2], over / under];
  return { microseconds, pixelFormat, pixelAspect, width, height, isKey: key === 1 };
}
