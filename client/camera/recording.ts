// Video as YUV4MPEG2, which ffmpeg and most players read.

import { NS_PER_SECOND } from "../../hal/clock.ts";
import { illegalArgument, quote } from "../../hal/errors.ts";
import { WholeFile } from "../whole_file.ts";
import type { Frame } from "./frame.ts";
import type { FrameStream } from "./frame_stream.ts";

/** How long to record. */
export interface RecordOptions {
  /** Of video. Default: until `signal`. */
  readonly seconds?: number;
  /** Ends the recording in good order: what there is, is kept. */
  readonly signal?: AbortSignal;
  /** Called after each frame. */
  readonly onProgress?: (recorded: Recording) => void;
}

/** What has been recorded. */
export interface Recording {
  readonly frames: number;
  readonly fps: number;
  /** Frames that were dropped. Each is made up for by writing the next again, so that time is kept. */
  readonly repeated: number;
}

const encode = (text: string) => new TextEncoder().encode(text);

function rateOf({ metadata }: Frame): number {
  return Math.round(
    1000 * NS_PER_SECOND / Number(metadata.require("android.sensor.frameDuration")),
  ) / 1000;
}

async function writeY4m(
  frames: FrameStream,
  write: (bytes: Uint8Array) => Promise<void>,
  { seconds = Infinity, signal, onProgress }: RecordOptions,
): Promise<Recording> {
  const recorded = { frames: 0, fps: 0, repeated: 0 };
  const wanted = () => Math.max(1, Math.round(seconds * recorded.fps));
  for await (const frame of frames) {
    if (recorded.frames === 0) {
      recorded.fps = rateOf(frame);
      await write(
        encode(
          `YUV4MPEG2 W${frame.width} H${frame.height} F${
            Math.round(recorded.fps * 1000)
          }:1000 Ip A1:1 C420jpeg XCOLORRANGE=FULL\n`,
        ),
      );
    }
    const [samples, copies] = [
      frame.toPacked(),
      Math.min(1 + frames.dropped - recorded.repeated, wanted() - recorded.frames),
    ];
    for (let copy = 0; copy < copies; copy++) {
      for (const part of [encode("FRAME\n"), samples]) await write(part);
    }
    recorded.frames += copies;
    recorded.repeated += copies - 1;
    onProgress?.({ ...recorded });
    if (signal?.aborted || recorded.frames >= wanted()) break;
  }
  return recorded;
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
    const writer = destination.getWriter();
    return await start().then((frames) => writeY4m(frames, (bytes) => writer.write(bytes), options))
      .finally(() => writer.releaseLock());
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
