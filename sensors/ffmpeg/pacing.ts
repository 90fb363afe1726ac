// When each frame of an input is due. ffmpeg gives a file's frames as fast as they are read, and a
// camera's as they happen. Its own `-re` would make lasting delay of a camera's first burst.

import type { FeedLog } from "./feed_log.ts";
import type { FfmpegInput } from "./input.ts";

/** How many times as fast as its timestamps an input may play. An `untimed` one has none that are true. */
export type Pace = number | "untimed";

export const RECORDED = 1;
/** For bytes that may be either a camera or a recording. A backlog drains, and nothing races. */
const CATCHING_UP = 1.05;
const LIVE = Infinity;
/** A longer step in the timestamps is a splice, and is not waited for. */
const LONGEST_GAP_MS = 10_000;
const UNTIMED_DEMUXERS = /^(mpjpeg|mjpeg|h264|hevc|\w+_pipe|image2pipe)$/;

export function paceOf(
  { origin, target }: FfmpegInput,
  { demuxer, hasDuration }: Pick<FeedLog, "demuxer" | "hasDuration">,
): Pace {
  if (origin === "device" || /^(rtsp|rtp|sdp)$/.test(demuxer)) return LIVE;
  // Playlists come a segment at a time.
  if (origin === "stored" || hasDuration || /^(hls|dash)$/.test(demuxer)) return RECORDED;
  if (UNTIMED_DEMUXERS.test(demuxer)) return "untimed";
  return /^(udp|srt|rist):/.test(target) ? LIVE : CATCHING_UP;
}

/** Puts an input's times on this machine's clock, in milliseconds. */
export class Timeline {
  readonly #pace: Pace;
  readonly #frameMs: number;
  #isResuming = false;
  #last?: { seconds: number; dueMs: number };

  constructor(pace: Pace, fps: number) {
    this.#pace = pace;
    this.#frameMs = 1000 / fps;
  }

  /** The next frame follows a break, and those after it do not hurry to make up for it. */
  resume(): void {
    this.#isResuming = true;
  }

  /** A frame that is late keeps its time, so that jitter on the way does not show in timestamps. */
  dueMs(seconds: number, nowMs: number): number {
    let dueMs = nowMs;
    if (this.#last && this.#pace !== "untimed") {
      const gapMs = (seconds - this.#last.seconds) * 1000;
      const stepMs = gapMs > 0 && gapMs <= LONGEST_GAP_MS ? gapMs : this.#frameMs;
      const soonestMs = Math.max(nowMs, this.#last.dueMs + stepMs / this.#pace);
      dueMs = Math.min(this.#last.dueMs + stepMs, soonestMs);
    }
    if (this.#isResuming) dueMs = Math.max(dueMs, nowMs);
    this.#isResuming = false;
    this.#last = { seconds, dueMs };
    return dueMs;
  }
}
