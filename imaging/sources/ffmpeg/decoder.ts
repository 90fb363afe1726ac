// One run of ffmpeg, which gives a video's frames in order from some point to the end.

import { illegalArgument } from "../../../hal/errors.ts";
import { Ffmpeg, videoInput } from "./ffmpeg_process.ts";
import { SIZE_LIMIT } from "./first_frame.ts";
import { frameReportOf, REPORT_FRAMES } from "./frame_report.ts";

/** In microseconds of the file's own time. */
export interface Seek {
  readonly keyFrame: number;
  /** Frames before this are decoded, but not sent. */
  readonly firstWanted: number;
}

export class Decoder implements AsyncDisposable {
  /** False if a seek landed past its key frame, so that the pictures may lack what they build on. */
  isSound: boolean;
  readonly #ffmpeg: Ffmpeg;
  readonly #output: ReadableStreamBYOBReader;
  /** Of the frames that are logged and not yet read. The pipe holds ffmpeg back, so they are few. */
  readonly #times: number[] = [];
  #onLog?: () => void;
  #hasEnded = false;

  constructor(path: string, filters: string, seek?: Seek) {
    const start = seek
      ? ["-noaccurate_seek", "-seek_timestamp", "1", "-ss", `${seek.keyFrame}us`]
      : [];
    const wanted = seek ? `select=gte(pts\\,${seek.firstWanted}),` : "";
    let [hasKeyFrame, hasWanted] = [false, false];
    this.isSound = !seek;
    this.#ffmpeg = new Ffmpeg([
      ...["-xerror", ...SIZE_LIMIT, ...start, ...videoInput(path)],
      // Timestamps are dropped once they are logged, so that ffmpeg neither skips nor repeats a frame.
      ...["-vf", `${REPORT_FRAMES},${wanted}${filters}`, "-vsync", "drop"],
      ...["-flush_packets", "1", "-f", "rawvideo", "pipe:1"],
    ], (line) => {
      const frame = frameReportOf(line);
      hasKeyFrame ||= frame?.isKey ?? false;
      if (!frame || seek && !(frame.microseconds >= seek.firstWanted)) return;
      if (!hasWanted) this.isSound ||= hasKeyFrame;
      hasWanted = true;
      this.#times.push(frame.microseconds);
      this.#onLog?.();
    });
    this.#output = this.#ffmpeg.output.getReader({ mode: "byob" });
    this.#ffmpeg.logEnded.then(() => {
      this.#hasEnded = true;
      this.#onLog?.();
    });
  }

  set isAwaited(isAwaited: boolean) {
    this.#ffmpeg.isAwaited = isAwaited;
  }

  /** Of the frame that `read` will give, or Infinity after the last. */
  async nextMicroseconds(): Promise<number> {
    while (this.#times.length === 0 && !this.#hasEnded) {
      await new Promise<void>((resolve) => this.#onLog = resolve);
    }
    if (this.#times.length > 0) return this.#times[0];
    await this.#ffmpeg.succeeded();
    return Infinity;
  }

  /** The memory of `buffer` moves to the one that is returned. */
  async read(buffer: ArrayBuffer): Promise<ArrayBuffer> {
    this.#times.shift();
    for (let filled = 0; filled < buffer.byteLength;) {
      const { value, done } = await this.#output.read(new Uint8Array(buffer, filled));
      if (done) {
        await this.#ffmpeg.succeeded();
        throw illegalArgument("ffmpeg stopped in the middle of a frame");
      }
      buffer = value.buffer;
      filled += value.length;
    }
    return buffer;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#ffmpeg[Symbol.asyncDispose]();
    await this.#output.cancel();
  }
}
