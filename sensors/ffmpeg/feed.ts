// One run of ffmpeg on an input. Its frames pass in wall time, and each goes to the oldest who waits.

import { HalError, illegalArgument, messageOf } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import { logOf, startFfmpeg } from "../../imaging/sources/ffmpeg/ffmpeg_process.ts";
import { SIZE_LIMIT } from "../../imaging/sources/ffmpeg/first_frame.ts";
import { GUARD_SHELL, startTiedProgram, type TiedProgram } from "../../platform/tied_program.ts";
import { FeedLog, REPORT_FILTERS } from "./feed_log.ts";
import { argumentsOf, cannotRead, type FfmpegInput } from "./input.ts";
import { type Pace, paceOf, RECORDED, Timeline } from "./pacing.ts";
import { Y4mReader } from "./y4m_reader.ts";

export interface FeedOptions {
  readonly sensorTimeoutMs: number;
  readonly onNotice?: (notice: string) => void;
}

/** Full-range planar 4:2:0, valid only during the call that it is given to. */
export interface FeedFrame {
  readonly bytes: Uint8Array;
  readonly lumaWeights: readonly number[];
  readonly timeMs: number;
}

export interface FeedFormat extends Size {
  /** As ffmpeg declares it, which for an untimed input is a guess. */
  readonly fps: number;
  readonly pace: Pace;
}

interface Waiter {
  take(frame: FeedFrame): void;
  reject(error: unknown): void;
}

const TICK_MS = 50;
/** The first frame also waits for a connection and a key frame. */
export const START_TIMEOUTS = 3;
/** ffmpeg would otherwise study a stream for 5 s before it gave a frame. */
const STUDY = ["-analyzeduration", "1000000"];
/** Even sides and square pixels. One side is stretched, so that no detail is lost. */
const OWN_SIZE = "w='2*trunc(iw*max(1,sar)/2+0.25)':h='2*trunc(ih/min(1,sar)/2+0.25)'";
/** Trying again would not help with these. */
const MISTAKES = /\b40[0134]\b|not found|Unknown input|Invalid data|matches no streams|max pixel/i;

/** ffmpeg 5.1 renamed it, and the old name is on its way out. */
let syncOption = "-fps_mode";

function feedArguments(input: FfmpegInput, size?: Size): string[] {
  const scale = `scale=${size ? `${size.width}:${size.height}` : OWN_SIZE}:out_range=pc`;
  return [
    ...[...SIZE_LIMIT, ...input.origin === "stored" ? [] : STUDY, ...argumentsOf(input)],
    ...["-map", "0:V:0", "-vf", `${REPORT_FILTERS},${scale},format=yuv420p,setsar=1`],
    ...[syncOption, "passthrough", "-flush_packets", "1", "-f", "yuv4mpegpipe", "pipe:1"],
  ];
}

export class Feed implements AsyncDisposable {
  /** Resolves with the first frame. */
  readonly format: Promise<FeedFormat>;
  readonly #input: FfmpegInput;
  readonly #options: FeedOptions;
  readonly #started = Promise.withResolvers<FeedFormat>();
  readonly #waiters: Waiter[] = [];
  /** It also keeps the program alive, while a frame is awaited. */
  readonly #watchdog = setInterval(() => this.#tick(), TICK_MS);
  readonly #running: Promise<void>;
  #program?: TiedProgram;
  #log?: FeedLog;
  #timeline?: Timeline;
  /** Counted in ticks, so that a client which blocks the event loop costs the input only one. */
  #silentMs = 0;
  /** Ends the wait for a frame's time, or for the first request. */
  #wake?: () => void;
  #isHeld = false;
  #loss?: Error;

  /** With a `size`, the pictures are scaled to it, whatever the input has become. */
  constructor(input: FfmpegInput, options: FeedOptions, size?: Size) {
    this.#input = input;
    this.#options = options;
    this.format = this.#started.promise;
    this.format.catch(() => {});
    this.#running = this.#run(size).catch((error) =>
      this.#lose(cannotRead(input.name, messageOf(error)))
    );
  }

  get isLost(): boolean {
    return this.#loss !== undefined;
  }

  /** Gives what `use` makes of the next frame that no earlier call has. */
  next<Made>(use: (frame: FeedFrame) => Made): Promise<Made> {
    if (this.#loss) return Promise.reject(this.#loss);
    return new Promise((resolve, reject) => {
      this.#waiters.push({ take: (frame) => resolve(use(frame)), reject });
      this.#keepAliveIfAwaited();
      if (this.#isHeld) this.#wake?.();
    });
  }

  rejectWaiting(error: unknown): void {
    for (const { reject } of this.#waiters.splice(0)) reject(error);
    this.#keepAliveIfAwaited();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#lose(new Error("it was cancelled"));
    await this.#running;
  }

  get #hasStarted(): boolean {
    return this.#timeline !== undefined;
  }

  async #run(size?: Size): Promise<void> {
    const { name, origin, target, loops } = this.#input;
    const args = feedArguments(this.#input, size);
    const program = this.#program = startFfmpeg(startTiedProgram, args);
    if (!program.isGuarded && origin !== "stored") {
      this.#options.onNotice?.(
        `ffmpeg may be left running if this program is killed while ${name} is stalled; ` +
          `to prevent that, it needs to run ${GUARD_SHELL} (--allow-run=ffmpeg,${GUARD_SHELL})`,
      );
    }
    const log = this.#log = new FeedLog(logOf(program.child), target);
    const reader = new Y4mReader(program.child.stdout);
    let played: Size | undefined;
    try {
      played = await this.#play(reader, log);
      // It has closed its output, and its last words say why.
      await log.ended;
    } finally {
      await program[Symbol.asyncDispose]();
      await Promise.all([log.ended, reader.cancel()]);
    }
    if (!this.#loss && loops && played) {
      this.#timeline!.resume();
      return await this.#run(played);
    }
    if (!this.#loss && args.includes("-fps_mode") && log.complaint.includes("'fps_mode'")) {
      syncOption = "-vsync";
      return await this.#run(size);
    }
    if (/matches no streams/.test(log.complaint)) throw illegalArgument("it holds no video");
    this.#fail(this.#hasStarted ? "it ended" : "it gave no frame");
  }

  /** Gives the size of the frames, if there were any. */
  async #play(reader: Y4mReader, log: FeedLog): Promise<Size | undefined> {
    const header = await reader.header();
    let size: Size | undefined;
    for (let bytes; header && !this.#loss && (bytes = await reader.frame());) {
      const seconds = await log.nextTime();
      this.#silentMs = 0;
      size = header.planes[0];
      if (!this.#timeline) {
        const pace = paceOf(this.#input, log);
        this.#timeline = new Timeline(pace, header.rate);
        this.#started.resolve({ ...size, fps: header.rate, pace });
        this.#keepAliveIfAwaited();
        // A recording starts with the first request, so that its first frame is not missed.
        if (pace === RECORDED && this.#waiters.length === 0) await this.#pause(Infinity);
      }
      const timeMs = this.#timeline.dueMs(seconds, performance.now());
      await this.#pause(timeMs - performance.now());
      const waiter = this.#waiters.shift();
      try {
        waiter?.take({ bytes, timeMs, lumaWeights: log.lumaWeights });
      } catch (error) {
        waiter!.reject(error);
      }
      this.#keepAliveIfAwaited();
    }
    return size;
  }

  async #pause(ms: number): Promise<void> {
    if (ms <= 0 || this.#loss) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    this.#isHeld = ms === Infinity;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      if (!this.#isHeld) (timer = setTimeout(resolve, ms)).unref();
    });
    clearTimeout(timer);
    [this.#wake, this.#isHeld] = [undefined, false];
  }

  #keepAliveIfAwaited(): void {
    if (this.#loss) return;
    const method = !this.#hasStarted || this.#waiters.length > 0 ? "ref" : "unref";
    this.#watchdog[method]();
    this.#program?.child[method]();
  }

  #tick(): void {
    const limitMs = this.#options.sensorTimeoutMs * (this.#hasStarted ? 1 : START_TIMEOUTS);
    if (this.#wake || (this.#silentMs += TICK_MS) < limitMs) return;
    this.#fail(`it gave no frame for ${limitMs} ms; raise the sensor timeout if it is only slow`);
  }

  #fail(what: string): void {
    const { name, origin } = this.#input;
    const complaint = this.#log?.complaint ?? "";
    const why = complaint ? `${what} (ffmpeg: ${complaint})` : what;
    const isMistake = origin === "stored" || MISTAKES.test(complaint);
    this.#lose(
      this.#hasStarted
        ? new HalError("CAMERA_DISCONNECTED", `sensor ${name} was lost: ${why}`)
        : cannotRead(name, why, isMistake ? "ILLEGAL_ARGUMENT" : "CAMERA_DISCONNECTED"),
    );
  }

  #lose(error: Error): void {
    if (this.#loss) return;
    this.#loss = error;
    clearInterval(this.#watchdog);
    this.#started.reject(error);
    this.rejectWaiting(error);
    this.#wake?.();
    this.#program?.[Symbol.asyncDispose]();
  }
}
