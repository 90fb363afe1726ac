// A pass over a video's packets, with no decoding. It finds the length, the key frames and any cut.

import { refuseUnless } from "../../../hal/errors.ts";
import { Ffmpeg, linesOf, videoInput } from "./ffmpeg_process.ts";

/** Times are seconds from the first frame. */
export interface PacketSurvey {
  /** The unit of the file's timestamps. */
  readonly tick: number;
  readonly lastStart: number;
  /** It is 0 if the file does not say. */
  readonly lastDuration: number;
  readonly count: number;
  /** No frame is followed by a longer wait. */
  readonly longestGap: number;
  /** Those after the first, thinned to one a second. */
  readonly keyFrames: readonly number[];
}

const [IS_KEY, IS_DISCARDED] = [1, 4];
/** ffmpeg writes a missing timestamp as the least 64-bit number. */
const MISSING = -(2 ** 62);
/** More frames than any codec holds back to reorder. */
const REORDER_DEPTH = 32;
const MIN_KEY_SPACING_SECONDS = 1;

/** Takes packets in the order that they are stored, and tallies them in the order that they show. */
class Tally {
  readonly keyFrames: number[] = [];
  readonly #waiting: { time: number; duration: number; isKey: boolean }[] = [];
  #first?: number;
  lastStart = 0;
  lastDuration = 0;
  longestGap = 0;
  count = 0;

  add(time: number, duration: number, isKey: boolean): void {
    const place = this.#waiting.findLastIndex((packet) => packet.time <= time) + 1;
    this.#waiting.splice(place, 0, { time, duration, isKey });
    this.drain(REORDER_DEPTH);
  }

  drain(leaving: number): void {
    while (this.#waiting.length > leaving) {
      const { time, duration, isKey } = this.#waiting.shift()!;
      const start = time - (this.#first ??= time);
      if (start < this.lastStart) continue;
      this.longestGap = Math.max(this.longestGap, start - this.lastStart);
      [this.lastStart, this.lastDuration] = [start, duration];
      const isApart = start >= (this.keyFrames.at(-1) ?? 0) + MIN_KEY_SPACING_SECONDS;
      if (isKey && isApart) this.keyFrames.push(start);
      this.count++;
    }
  }
}

export async function surveyPackets(path: string): Promise<PacketSurvey> {
  const args = [...videoInput(path), "-c", "copy", "-f", "framecrc", "pipe:1"];
  await using ffmpeg = new Ffmpeg(args, () => {});
  // Containers such as AVI keep only the times of decoding.
  const [shown, decoded] = [new Tally(), new Tally()];
  let [tick, hasShowTimes] = [1, true];
  for await (const lines of linesOf(ffmpeg.output)) {
    for (const line of lines) {
      const [, over, under] = /^#tb 0: (\d+)\/(\d+)/.exec(line) ?? [];
      if (over) tick = Number(over) / Number(under);
      const flags = Number(/F=(0x\w+)/.exec(line)?.[1] ?? IS_KEY);
      if (!line.startsWith("0,") || flags & IS_DISCARDED) continue;
      const [, dts, pts, duration] = line.split(",", 4).map(Number);
      hasShowTimes &&= pts > MISSING;
      const isKey = (flags & IS_KEY) !== 0;
      if (hasShowTimes) shown.add(pts * tick, duration * tick, isKey);
      if (dts > MISSING) decoded.add(dts * tick, duration * tick, isKey);
    }
  }
  await ffmpeg.succeeded();
  const tally = hasShowTimes ? shown : decoded;
  tally.drain(0);
  refuseUnless(tally.count > 0, "it has no frames");
  return { tick, ...tally };
}
