// Compressed video, played through ffmpeg by its own timestamps.

import { illegalArgument, messageOf } from "../../../hal/errors.ts";
import { areaOf } from "../../../hal/geometry.ts";
import type { Playback, SourceImage, Video } from "../../simulation/source_image.ts";
import { overWhitePaper } from "../pixels.ts";
import { lastAtOrBefore, positionAt } from "../video/timeline.ts";
import { planeSizes, sampleCount } from "../video/yuv_layout.ts";
import { Decoder } from "./decoder.ts";
import { type FirstFrame, readFirstFrame } from "./first_frame.ts";
import { type PacketSurvey, surveyPackets } from "./packet_survey.ts";

/** Matroska and FLV round times to milliseconds. */
const MAX_ROUNDING_SECONDS = 0.001;
/** Starting ffmpeg costs about as much as decoding this much video. */
const SEEK_WORTH_SECONDS = 2;
/** How long before the end the next time round starts to be decoded. */
const LOOP_LEAD_SECONDS = 0.5;
/** For a lone frame that has no duration. */
const FALLBACK_SECONDS = 1;

export async function readWithFfmpeg(path: string): Promise<Video> {
  const [reading, surveying] = [readFirstFrame(path), surveyPackets(path)];
  await Promise.allSettled([reading, surveying]);
  // The survey has seen the whole file, so its complaint comes first.
  const [survey, first] = [await surveying, await reading];
  const { width, height } = first.picture;
  return { kind: "video", width, height, play: () => new FfmpegPlayback(path, first, survey) };
}

/** A decoder, with the frame that is showing and the one after it. Times are from the first frame. */
interface Run {
  readonly decoder: Decoder;
  shown?: { start: number; buffer: ArrayBuffer };
  ahead?: Promise<{ start: number; buffer?: Promise<ArrayBuffer> }>;
}

class FfmpegPlayback implements Playback {
  readonly #path: string;
  readonly #first: FirstFrame;
  readonly #survey: PacketSurvey;
  readonly #duration: number;
  readonly #spares: ArrayBuffer[] = [];
  #given?: { buffer: ArrayBuffer; image: SourceImage };
  #run?: Run;
  /** Started early, so that the loop does not stall. */
  #nextRound?: Decoder;

  constructor(path: string, first: FirstFrame, survey: PacketSurvey) {
    this.#path = path;
    this.#first = first;
    this.#survey = survey;
    const { lastStart, lastDuration, count } = survey;
    const last = lastDuration || lastStart / (count - 1) || FALLBACK_SECONDS;
    this.#duration = this.#unrounded(lastStart) + this.#unrounded(last);
  }

  async imageAt(seconds: number): Promise<SourceImage> {
    const position = positionAt(seconds, this.#duration);
    try {
      if (this.#run) this.#run.decoder.isAwaited = true;
      const run = this.#canReach(position) ? this.#run! : await this.#seek(position);
      while ((await run.ahead!).start <= position) await this.#advance(run);
      const isNearEnd = this.#duration - position < LOOP_LEAD_SECONDS && this.#survey.count > 1;
      if (isNearEnd) this.#nextRound ??= new Decoder(this.#path, this.#first.filters);
      return this.#give(run.shown!.buffer);
    } catch (error) {
      await this.#endRun();
      throw illegalArgument(`at ${position.toFixed(2)} s, ${messageOf(error)}`, error);
    } finally {
      for (const decoder of [this.#run?.decoder, this.#nextRound]) {
        if (decoder) decoder.isAwaited = false;
      }
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([this.#endRun(), this.#nextRound?.[Symbol.asyncDispose]()]);
  }

  /** A time that is the declared rate's but for rounding is made exact, or each loop would drift. */
  #unrounded(seconds: number): number {
    const exact = Math.round(seconds * this.#first.rate) / this.#first.rate;
    const rounding = Math.min(this.#survey.tick, MAX_ROUNDING_SECONDS);
    return exact > 0 && Math.abs(exact - seconds) < rounding ? exact : seconds;
  }

  #startOf(microseconds: number): number {
    return this.#unrounded((microseconds - this.#first.microseconds) / 1e6);
  }

  /** Whether decoding on from here is the way to `position`. */
  #canReach(position: number): boolean {
    const start = this.#run?.shown?.start ?? Infinity;
    const { keyFrames } = this.#survey;
    const keyFrame = keyFrames[lastAtOrBefore(keyFrames, position)] ?? 0;
    return start <= position && keyFrame <= start + SEEK_WORTH_SECONDS;
  }

  /** Some containers land late, so each miss goes back twice as far. The start never misses. */
  async #seek(position: number): Promise<Run> {
    const { keyFrames, longestGap } = this.#survey;
    const { filters, microseconds: origin } = this.#first;
    const inFile = (seconds: number) => Math.round(origin + seconds * 1e6);
    const firstWanted = inFile(position - 2 * longestGap - MAX_ROUNDING_SECONDS);
    for (
      let key = lastAtOrBefore(keyFrames, position), back = 1;
      key >= 0;
      key -= back, back *= 2
    ) {
      await this.#endRun();
      const keyFrame = inFile(keyFrames[key]);
      const run = this.#startRun(new Decoder(this.#path, filters, { keyFrame, firstWanted }));
      const first = await run.ahead!.catch(() => undefined);
      if (first && first.start <= position && run.decoder.isSound) return run;
    }
    await this.#endRun();
    const run = this.#startRun(this.#nextRound ?? new Decoder(this.#path, filters));
    this.#nextRound = undefined;
    await this.#advance(run);
    return run;
  }

  #startRun(decoder: Decoder): Run {
    decoder.isAwaited = true;
    this.#readAhead(this.#run = { decoder });
    return this.#run;
  }

  async #endRun(): Promise<void> {
    const run = this.#run;
    this.#run = undefined;
    await run?.decoder[Symbol.asyncDispose]();
    this.#release(run?.shown?.buffer);
  }

  async #advance(run: Run): Promise<void> {
    const { start, buffer } = await run.ahead!;
    if (!buffer) throw illegalArgument("it has no frames");
    const shown = { start, buffer: await buffer };
    this.#release(run.shown?.buffer);
    run.shown = shown;
    this.#readAhead(run);
  }

  #readAhead(run: Run): void {
    run.ahead = run.decoder.nextMicroseconds().then((microseconds) => {
      if (microseconds === Infinity) return { start: Infinity };
      const buffer = run.decoder.read(this.#spares.pop() ?? new ArrayBuffer(this.#frameBytes));
      buffer.catch(() => {});
      return { start: this.#startOf(microseconds), buffer };
    });
    // A failure is met by the call that needs the frame.
    run.ahead.catch(() => {});
  }

  get #frameBytes(): number {
    const { picture } = this.#first;
    if (picture.kind === "srgb") return areaOf(picture) * picture.pixelBytes;
    return sampleCount(planeSizes(picture, picture.chromaShifts));
  }

  /** The caller may be reading what it was last given. */
  #release(buffer?: ArrayBuffer): void {
    if (buffer && buffer !== this.#given?.buffer) this.#spares.push(buffer);
  }

  #give(buffer: ArrayBuffer): SourceImage {
    const before = this.#given;
    if (before?.buffer === buffer) return before.image;
    const [{ picture }, bytes] = [this.#first, new Uint8Array(buffer)];
    const image = picture.kind === "srgb" ? overWhitePaper(bytes, picture) : { ...picture, bytes };
    this.#given = { buffer, image };
    this.#release(before?.buffer);
    return image;
  }
}
