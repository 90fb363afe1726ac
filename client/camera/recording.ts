// Video as YUV4MPEG2, which ffmpeg and most players read.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { WholeFile } from "../files/whole_file.ts";
import type { Frame } from "./frame.ts";
import type { FrameStream } from "./frame_stream.ts";
import { abortable } from "./viewfinder.ts";

/** How long to record. */
export interface RecordOptions {
  /** Of video. Default: until `signal`. */
  readonly seconds?: number;
  /** Ends the recording in good order: what there is, is kept. If a stream is blocked, the call rejects. */
  readonly signal?: AbortSignal;
  /** Called after each frame. */
  readonly onProgress?: (recorded: Recording) => void;
}

/** What has been recorded. */
export interface Recording {
  readonly frames: number;
  readonly fps: number;
  /** Frames that are copies. One that comes late is written again, so that time is kept. */
  readonly repeated: number;
}

const encode = (text: string) => new TextEncoder().encode(text);

function rateOf({ metadata }: Frame): number {
  return Math.round(
    1000 * NS_PER_SECOND / Number(metadata.require("android.sensor.frameDuration")),
  ) / 1000;
}

/** How long a stopped recording waits for its reader to take the rest of a frame. */
const GRACE_MS = 500;

async function writeY4m(
  frames: FrameStream,
  write: (bytes: Uint8Array) => Promise<void>,
  { seconds = Infinity, signal, onProgress }: RecordOptions,
): Promise<Recording> {
  const recorded = { frames: 0, fps: 0, repeated: 0 };
  const wanted = () => Math.max(1, Math.round(seconds * recorded.fps));
  let firstNs: bigint | undefined;
  for await (const frame of frames) {
    if (firstNs === undefined) {
      [firstNs, recorded.fps] = [frame.timestampNs, rateOf(frame)];
      await write(
        encode(
          `YUV4MPEG2 W${frame.width} H${frame.height} F${
            Math.round(recorded.fps * 1000)
          }:1000 Ip A1:1 C420jpeg XCOLORRANGE=FULL\n`,
        ),
      );
    }
    const place = Math.round(Number(frame.timestampNs - firstNs) / NS_PER_SECOND * recorded.fps);
    const [samples, copies] = [
      frame.toPacked(),
      Math.max(0, Math.min(place + 1, wanted()) - recorded.frames),
    ];
    for (let copy = 0; copy < copies; copy++) {
      for (const part of [encode("FRAME\n"), samples]) await write(part);
    }
    recorded.frames += copies;
    recorded.repeated += Math.max(0, copies - 1);
    onProgress?.({ ...recorded });
    if (signal?.aborted || recorded.frames >= wanted()) break;
  }
  return recorded;
}

/** Aborts a while after `signal` does, with its reason. */
function afterGrace(signal: AbortSignal, stack: DisposableStack): AbortSignal {
  const late = new AbortController();
  const wait = () =>
    stack.adopt(setTimeout(() => late.abort(signal.reason), GRACE_MS), clearTimeout);
  signal.addEventListener("abort", wait);
  stack.defer(() => signal.removeEventListener("abort", wait));
  return late.signal;
}

/** `start` is called once the destination is known to be writable. */
export async function recordTo(
  destination: string | WritableStream<Uint8Array>,
  start: () => Promise<FrameStream>,
  options: RecordOptions,
): Promise<Recording> {
  if (!((options.seconds ?? 1) > 0)) {
    throw illegalArgument(`seconds takes a number above 0, not ${quote(options.seconds)}`);
  }
  if (typeof destination !== "string") {
    using stack = new DisposableStack();
    const writer = stack.adopt(destination.getWriter(), (writer) => writer.releaseLock());
    const tooLate = options.signal && afterGrace(options.signal, stack);
    return await writeY4m(
      await start(),
      (bytes) => abortable(writer.write(bytes), tooLate),
      options,
    );
  }
  using file = new WholeFile(destination);
  let wholeFrames = 0;
  const onProgress = (
    recorded: Recording,
  ) => (wholeFrames = recorded.frames, options.onProgress?.(recorded));
  try {
    return await writeY4m(await start(), (bytes) => file.appendInBackground(bytes), {
      ...options,
      onProgress,
    });
  } finally {
    // A camera that is lost part way leaves what it gave.
    if (wholeFrames > 0) file.commit();
  }
}
