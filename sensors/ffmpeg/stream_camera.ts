// A stream, a file or a filter graph as a camera. It has one mode, which its first frames show.

import { clamp } from "../../hal/geometry.ts";
import { finishedCamera } from "../live/finished_camera.ts";
import { COMMON_SIZES } from "../profiles/camera_spec.ts";
import { covers } from "../readout_modes.ts";
import type { LiveCamera } from "../sensor.ts";
import { Feed, type FeedOptions } from "./feed.ts";
import { FfmpegSensor, NO_CONTROLS } from "./ffmpeg_sensor.ts";
import type { FfmpegInput } from "./input.ts";

/** A rate above this is a container's clock, which ffmpeg gives when it finds no other. */
const MAX_FPS = 240;
/** Frames that were held up while ffmpeg studied the input come in a burst. */
const BURST_MS = 250;
const MEASURE_MS = 1000;
/** How long the first connection is kept for the camera to be opened on it. */
const LINGER_MS = 3000;

async function measuredRate(feed: Feed): Promise<number> {
  const nextMs = () => feed.next(({ timeMs }) => timeMs);
  const burstEndMs = await nextMs() + BURST_MS;
  let startMs = await nextMs();
  while (startMs < burstEndMs) startMs = await nextMs();
  for (let count = 1;; count++) {
    const spanMs = await nextMs() - startMs;
    if (spanMs >= MEASURE_MS) return Math.round(count * 1000 / spanMs);
  }
}

export async function streamCamera(input: FfmpegInput, options: FeedOptions): Promise<LiveCamera> {
  await using ifFailed = new AsyncDisposableStack();
  const first = ifFailed.use(new Feed(input, options));
  const { width, height, fps: declared, pace } = await first.format;
  const fps = pace === "untimed" || declared > MAX_FPS ? await measuredRate(first) : declared;
  const mode = { width, height, fps: clamp(fps, 1, MAX_FPS) };
  ifFailed.move();

  // A second connection would cost seconds, and some servers and all pipes take only one.
  let spare: Feed | undefined = first;
  const dropSpare = async () => {
    const unused = spare;
    clearTimeout(linger);
    spare = undefined;
    await unused?.[Symbol.asyncDispose]();
  };
  const linger = setTimeout(dropSpare, LINGER_MS);
  linger.unref();
  function start(): Feed {
    const kept = spare?.isLost ? undefined : spare;
    if (kept) spare = undefined;
    dropSpare();
    return kept ?? new Feed(input, options, mode);
  }

  const source = { start, modeFor: () => mode, onlyMode: mode };
  const smaller = COMMON_SIZES.filter((size) => covers(mode, size));
  const camera = finishedCamera(
    { name: input.name, open: ({ pool }) => new FfmpegSensor(source, pool) },
    [mode, ...smaller.map((size) => ({ ...mode, ...size }))],
    NO_CONTROLS,
  );
  return { ...camera, release: dropSpare };
}
