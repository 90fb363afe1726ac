// Frames as YUV4MPEG2 video at a steady rate.

import type { Size } from "../../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../../hal/time/clock.ts";
import type { Frame } from "../frame.ts";
import type { FrameStream } from "../frame_stream.ts";
import type { VideoSink } from "./video_sinks.ts";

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

const encode = (text: string) => new TextEncoder().encode(text);

function rateOf({ metadata }: Frame): number {
  return Math.round(
    1000 * NS_PER_SECOND / Number(metadata.require("android.sensor.frameDuration")),
  ) / 1000;
}

async function writeY4m(
  frames: FrameStream,
  sink: VideoSink,
  { seconds = Infinity, signal, onProgress }: RecordOptions,
): Promise<Recording> {
  const recorded = { frames: 0, fps: 0, repeated: 0 };
  const wanted = () => Math.max(1, Math.round(seconds * recorded.fps));
  let firstNs: bigint | undefined;
  for await (const frame of frames) {
    const header: Uint8Array[] = [];
    if (firstNs === undefined) {
      [firstNs, recorded.fps] = [frame.timestampNs, rateOf(frame)];
      header.push(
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
      await sink.write([...header.splice(0), encode("FRAME\n"), samples]);
    }
    recorded.frames += copies;
    recorded.repeated += Math.max(0, copies - 1);
    onProgress?.({ ...recorded });
    if (signal?.aborted || recorded.frames >= wanted()) break;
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
    return await writeY4m(await start(), sink, { ...options, onProgress });
  } finally {
    await sink.finish(hasFrames);
  }
}
