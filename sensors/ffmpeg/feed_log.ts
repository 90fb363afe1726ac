// What ffmpeg's log says of a running input: its kind, each frame's time and colours, and its errors.

import type { LogLine } from "../../imaging/sources/ffmpeg/ffmpeg_process.ts";
import { coloursOf } from "../../imaging/sources/ffmpeg/first_frame.ts";
import { type FrameReport, frameReportOf } from "../../imaging/sources/ffmpeg/frame_report.ts";
import { BT601 } from "../../imaging/sources/video/yuv_layout.ts";
import { scrubbed } from "../../platform/url_secrets.ts";

/** It has a name, since a user's filter graph may hold a `showinfo` of its own. */
export const REPORT_FILTERS = "settb=1/1000000,showinfo@camhal=checksum=0";
/** Unless they say otherwise: ffmpeg's own patterns, and USB cameras. */
const BT601_AT_ANY_SIZE = /^(lavfi|dshow|video4linux2)$/;
const MAX_ERROR_LENGTH = 300;

export class FeedLog {
  /** The one that ffmpeg chose. */
  demuxer = "";
  hasDuration = false;
  /** The matrix of the frames that ffmpeg sends. It makes YUV from RGB by BT.601. */
  lumaWeights: readonly number[] = BT601;
  /** Resolves when it has no more to say. */
  readonly ended: Promise<void>;
  readonly #target: string;
  /** Of the frames that are logged and not yet read. */
  readonly #times: number[] = [];
  #frame?: FrameReport;
  /** Since the last frame: the first, which is often the cause, and the last. */
  #errors: string[] = [];
  #onChange?: () => void;
  #hasEnded = false;

  constructor(lines: AsyncIterable<LogLine>, target: string) {
    this.#target = target;
    this.ended = this.#read(lines);
  }

  /** With no secret of the input's in it. */
  get complaint(): string {
    return [...new Set(this.#errors)].join("; ");
  }

  /** In seconds, of the oldest frame that has not been asked about. It is NaN if it has none. */
  async nextTime(): Promise<number> {
    while (this.#times.length === 0 && !this.#hasEnded) {
      await new Promise<void>((resolve) => this.#onChange = resolve);
    }
    return (this.#times.shift() ?? NaN) / 1e6;
  }

  async #read(lines: AsyncIterable<LogLine>): Promise<void> {
    for await (const { speaker, level, text } of lines) {
      if (level === "info" && speaker.includes("camhal @")) this.#noteFrame(text);
      else if (level === "info") this.#noteInput(text);
      else if (level !== "warning") this.#noteError(text);
    }
    this.#hasEnded = true;
    this.#onChange?.();
  }

  #noteFrame(text: string): void {
    const frame = frameReportOf(text);
    if (frame) {
      [this.#frame, this.#errors] = [frame, []];
      this.#times.push(frame.microseconds);
      this.#onChange?.();
    }
    if (!this.#frame || /rgb|bgr|gbr|pal/.test(this.#frame.pixelFormat)) return;
    const isUsual601 = text.includes("color_space:unknown") && BT601_AT_ANY_SIZE.test(this.demuxer);
    if (!text.includes("color_space:") || isUsual601) return;
    this.lumaWeights = coloursOf(this.#frame, text).lumaWeights;
  }

  #noteInput(text: string): void {
    this.demuxer ||= /^Input #0, (\w+)/.exec(text)?.[1] ?? "";
    this.hasDuration ||= /^ {2}Duration: \d/.test(text);
  }

  #noteError(text: string): void {
    const said = scrubbed(text.replace(`${this.#target}: `, ""), this.#target)
      .replace(/\p{Cc}/gu, " ").trim().slice(0, MAX_ERROR_LENGTH);
    if (said) this.#errors = [this.#errors[0] ?? said, said];
  }
}
