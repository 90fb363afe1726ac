// An MP4 whose frames keep the sensor's timestamps. They go to ffmpeg as IVF, the plainest container that
// gives each frame a time.

import { type GraphicBuffer, packedSamples } from "../../../mod.ts";
import { type ChildProgram, startProgram } from "../../../platform/programs.ts";

const TICKS_PER_SECOND = 90_000;
/** Planar 4:2:0 of 8 and of 16 bits, by ffmpeg's tags. */
const [BYTES_TAG, WORDS_TAG] = [[..."I420"].map((letter) => letter.charCodeAt(0)), [
  89,
  51,
  11,
  16,
]];
const STANDARD =
  "-pix_fmt yuv420p -color_range pc -colorspace bt470bg -color_primaries bt709 -color_trc iec61966-2-1";
const HLG =
  "-pix_fmt yuv420p10le -color_range tv -colorspace bt2020nc -color_primaries bt2020 -color_trc arib-std-b67";
/** A key frame each second, as a phone's encoder is set to give. */
const ENCODING = "-c:v libx264 -preset ultrafast -crf 17 -x264-params keyint=infinite:scenecut=0 " +
  "-force_key_frames expr:gte(t,n_forced) -vsync passthrough -enc_time_base -1";

function headerOf({ width, height }: GraphicBuffer, tag: readonly number[]): Uint8Array {
  const header = new Uint8Array(32), view = new DataView(header.buffer);
  header.set([...new TextEncoder().encode("DKIF"), 0, 0, header.length, 0, ...tag]);
  view.setUint16(12, width, true);
  view.setUint16(14, height, true);
  view.setUint32(16, TICKS_PER_SECOND, true);
  view.setUint32(20, 1, true);
  return header;
}

export class VideoFile implements AsyncDisposable {
  readonly #path: string;
  readonly #filter: string;
  #running: {
    ffmpeg: ChildProgram;
    input: WritableStreamDefaultWriter<Uint8Array>;
    log: Promise<string>;
    firstNs: bigint;
  } | undefined;

  /** `filter` is one of ffmpeg's, such as `hflip`. */
  constructor(path: string, filter = "null") {
    this.#path = path;
    this.#filter = filter;
  }

  async add(buffer: GraphicBuffer, timestampNs: bigint): Promise<void> {
    const parts = this.#running ? [] : [this.#start(buffer, timestampNs)];
    const { input, firstNs, log } = this.#running!;
    const [samples, head] = [packedSamples(buffer), new DataView(new ArrayBuffer(12))];
    head.setUint32(0, samples.length, true);
    head.setBigInt64(
      4,
      BigInt(Math.round(Number(timestampNs - firstNs) * TICKS_PER_SECOND / 1e9)),
      true,
    );
    for (const part of [...parts, new Uint8Array(head.buffer), samples]) {
      await input.write(part).catch(async () => {
        throw new Error(`ffmpeg failed: ${await log}`);
      });
    }
  }

  /** Ends the file. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (!this.#running) return;
    const { ffmpeg, input, log } = this.#running;
    await input.close().catch(() => {});
    const [{ success }, said] = await Promise.all([ffmpeg.status, log]);
    if (!success) throw new Error(`ffmpeg failed: ${said}`);
  }

  /** Gives the stream's header. */
  #start(buffer: GraphicBuffer, firstNs: bigint): Uint8Array {
    const isTenBit = buffer.format === "YCBCR_P010";
    const args = [
      ..."-v error -y -f ivf -c:v rawvideo -i pipe:0".split(" "),
      ...["-vf", this.#filter, ...`${ENCODING} ${isTenBit ? HLG : STANDARD}`.split(" ")],
      ...["-video_track_timescale", String(TICKS_PER_SECOND), "-f", "mp4", `file:${this.#path}`],
    ];
    const ffmpeg = startProgram("ffmpeg", { args, stdin: "piped", stdout: "null" });
    this.#running = {
      ffmpeg,
      input: ffmpeg.stdin.getWriter(),
      log: new Response(ffmpeg.stderr).text(),
      firstNs,
    };
    return headerOf(buffer, isTenBit ? WORDS_TAG : BYTES_TAG);
  }
}
