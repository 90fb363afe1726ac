// Frames as video at a steady rate.

import type { Size } from "../../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";
import type { Frame } from "../frame.ts";
import type { FrameStream } from "../frame_stream.ts";

/** What to record, and for how long. */
export interface RecordOptions {
  /** Of video. Default: until `signal`. */
  readonly seconds?: number;
  /** Default: the camera's own `size`. */
  readonly size?: Size;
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

export interface VideoSink {
  /** It shows each frame as it comes, so it has no use for copies. */
  readonly isLive?: boolean;
  /** Called before the camera starts. */
  prepare?(): Promise<void>;
  /** `samples` are full-range I420. */
  write(samples: Uint8Array, format: Size & { readonly fps: number }): Promise<void> | void;
  finish(hasFrames: boolean): Promise<void> | void;
}

function rateOf({ metadata }: Frame): number {
  return Math.round(
    1000 * NS_PER_SECOND / Number(metadata.require("android.sensor.frameDuration")),
  ) / 1000;
}

async function writeFrames(
  frames: FrameStream,
  sink: VideoSink,
  { seconds = Infinity, signal, onProgress }: RecordOptions,
): Promise<Recording> {
  const recorded = { frames: 0, fps: 0, repeated: 0 };
  const wanted = () => Math.max(1, Math.round(seconds * recorded.fps));
  let firstNs: bigint | undefined;
  let filled = 0;
  for await (const frame of frames) {
    if (firstNs === undefined) [firstNs, recorded.fps] = [frame.timestampNs, rateOf(frame)];
    const place = Math.round(Number(frame.timestampNs - firstNs) / NS_PER_SECOND * recorded.fps);
    const due = Math.max(0, Math.min(place + 1, wanted()) - filled);
    const [samples, copies] = [frame.toPacked(), sink.isLive ? 1 : due];
    const format = { width: frame.width, height: frame.height, fps: recorded.fps };
    for (let copy = 0; copy < copies; copy++) await sink.write(samples, format);
    filled += due;
    recorded.frames += copies;
    recorded.repeated += Math.max(0, copies - 1);
    onProgress?.({ ...recorded });
    if (signal?.aborted || filled >= wanted()) break;
  }
  return recorded;
}

/** Ends the sink however the recording ends. A camera that is lost part way leaves what it gave. */
export async function recordTo(
  sink: VideoSink,
  start: () => Promise<FrameStream>,
  options: RecordOptions,
): Promise<Recording> {
  let hasFrames = false;
  const onProgress = (recorded: Recording) => {
    hasFrames = true;
    options.onProgress?.(recorded);
  };
  try {
    await sink.prepare?.();
    return await writeFrames(await start(), sink, { ...options, onProgress });
  } finally {
    await sink.finish(hasFrames);
  }
}
