// Compressed video, which ffmpeg makes from the YUV4MPEG2 that is piped to it.

import { extname, resolve } from "node:path";
import { HalError, illegalArgument, messageOf } from "../../hal/errors.ts";
import { type ChildProgram, startProgram } from "../../platform/programs.ts";
import { hasCode } from "../../platform/runtime.ts";
import { type FilePlace, placeOf, WholeFile } from "./whole_file.ts";

/** The encoder is ffmpeg's default for the container: H.264, or VP9 for WebM. These keep it quick. */
const H264 = ["-preset", "veryfast", "-crf", "20"];
const VP9 = ["-deadline", "realtime", "-cpu-used", "7", "-row-mt", "1", "-crf", "28", "-b:v", "0"];
const CONTAINERS: Record<string, readonly string[]> = {
  ".mp4": [...H264, "-f", "mp4"],
  ".mov": [...H264, "-f", "mov"],
  ".mkv": [...H264, "-f", "matroska"],
  ".webm": [...VP9, "-f", "webm"],
};

/** Frames are full-range JFIF. Many players take all video for limited-range BT.709, so it becomes that. */
const TO_BT709 = [
  ...["-vf", "scale=in_range=pc:in_color_matrix=bt601:out_range=tv:out_color_matrix=bt709"],
  ...["-sws_flags", "bilinear+accurate_rnd+full_chroma_int", "-pix_fmt", "yuv420p"],
  ...["-color_range", "tv", "-colorspace", "bt709"],
  ...["-color_primaries", "bt709", "-color_trc", "iec61966-2-1"],
];

export const VIDEO_EXTENSIONS: readonly string[] = Object.keys(CONTAINERS);

function startFfmpeg(path: string, draft: string): ChildProgram {
  const args = [
    ...["-v", "error", "-y", "-f", "yuv4mpegpipe", "-i", "pipe:0"],
    ...TO_BT709,
    ...CONTAINERS[extname(path).toLowerCase()],
    // With the prefix, no name is taken for an option or a protocol.
    ...["-flush_packets", "1", `file:${resolve(draft)}`],
  ];
  try {
    // It ends the file when its input ends.
    return startProgram("ffmpeg", { args, stdin: "piped", stdout: "null" });
  } catch (error) {
    const why = hasCode(error, "ENOENT")
      ? "it needs ffmpeg, which is not on PATH; install that, or record to a .y4m file"
      : messageOf(error);
    throw illegalArgument(`Cannot write ${path}: ${why}`, error);
  }
}

interface Exit {
  readonly code: number;
  readonly log: string;
}

async function exitOf({ status, stderr }: ChildProgram): Promise<Exit> {
  const [{ code }, log] = await Promise.all([status, new Response(stderr).text()]);
  return { code, log };
}

export class FfmpegEncoder {
  readonly #place: FilePlace;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #exit: Promise<Exit>;
  #file: WholeFile | undefined;

  /** `path` ends in one of `VIDEO_EXTENSIONS`. Neither this nor ffmpeg makes a file until it has input. */
  constructor(path: string) {
    this.#place = placeOf(path);
    const ffmpeg = startFfmpeg(path, this.#place.draft);
    this.#input = ffmpeg.stdin.getWriter();
    this.#exit = exitOf(ffmpeg);
  }

  async write(parts: readonly Uint8Array[]): Promise<void> {
    this.#file ??= new WholeFile(this.#place.path, this.#place);
    for (const bytes of parts) {
      await this.#input.write(bytes).catch(async () => {
        throw this.#errorOf(await this.#exit);
      });
    }
    // Once ffmpeg is at work, it ends the file even if this program is killed.
    if (!this.#file.isEmpty) this.#file.showEarly();
  }

  /** Waits for ffmpeg to end the file. With no frames, whatever was at the path stays. */
  async finish(hasFrames: boolean): Promise<void> {
    using file = this.#file;
    await this.#input.close().catch(() => {});
    const exit = await this.#exit;
    if (!hasFrames) return;
    if (exit.code !== 0) throw this.#errorOf(exit);
    file!.commit();
  }

  #errorOf({ code, log }: Exit): HalError {
    const said = log.trim().split("\n").slice(0, 3).join("; ");
    const why = `ffmpeg failed: ${said || `exit code ${code}`}`;
    return new HalError("INTERNAL_ERROR", `Cannot write ${this.#place.path}: ${why}`);
  }
}
