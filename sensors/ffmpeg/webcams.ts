// The webcams of macOS and Windows, which ffmpeg lists, describes and reads.

import { areaOf } from "../../hal/geometry.ts";
import { logOf, startFfmpeg } from "../../imaging/sources/ffmpeg/ffmpeg_process.ts";
import { IS_MACOS, IS_WINDOWS } from "../../platform/runtime.ts";
import { startTiedProgram } from "../../platform/tied_program.ts";
import { finishedCamera } from "../live/finished_camera.ts";
import { covers } from "../readout_modes.ts";
import type { LiveCamera, LiveOrder } from "../sensor.ts";
import { cheapest, shapeGap } from "../v4l2/wire_choice.ts";
import { Feed, type FeedOptions, START_TIMEOUTS } from "./feed.ts";
import { FfmpegSensor, NO_CONTROLS } from "./ffmpeg_sensor.ts";
import { argumentsOf, type FfmpegInput } from "./input.ts";
import {
  AVFOUNDATION,
  DSHOW,
  type ListedWebcam,
  type WebcamMode,
  type WebcamSystem,
} from "./webcam_listings.ts";

/** That of this machine. Linux has V4L2 in its place. */
export const OWN_WEBCAM_SYSTEM: WebcamSystem | undefined = IS_MACOS
  ? AVFOUNDATION
  : IS_WINDOWS
  ? DSHOW
  : undefined;

/** ffmpeg ends each of these runs with an error, so only its words count. */
async function answerTo(args: readonly string[], options: FeedOptions): Promise<string[]> {
  await using program = startFfmpeg(startTiedProgram, args);
  const limitMs = options.sensorTimeoutMs * START_TIMEOUTS;
  const timer = setTimeout(() => program[Symbol.asyncDispose](), limitMs);
  const lines = await Array.fromAsync(logOf(program.child), ({ text }) => text);
  clearTimeout(timer);
  await program.child.stdout.cancel();
  return lines;
}

export async function listWebcams(
  system: WebcamSystem,
  options: FeedOptions,
): Promise<ListedWebcam[]> {
  const args = ["-f", system.demuxer, "-list_devices", "true", "-i", "dummy"];
  return system.webcamsIn(await answerTo(args, options));
}

function modeFor(modes: readonly WebcamMode[], { sizes, settings }: LiveOrder): WebcamMode {
  const [, fps] = settings.require("android.control.aeTargetFpsRange");
  const largest = cheapest(sizes, (size) => [-areaOf(size)]);
  return cheapest(modes, (mode) => [
    Number(!sizes.every((size) => covers(mode, size))),
    Number(Math.ceil(mode.fps) < fps),
    Math.abs(Math.round(mode.fps) - fps),
    shapeGap(mode, largest),
    areaOf(mode),
    Number(mode.isCompressed),
  ]);
}

/** Undefined if it is no webcam, or ffmpeg lists no modes for it, as for a screen. */
export async function webcamCamera(
  input: FfmpegInput,
  options: FeedOptions,
): Promise<LiveCamera | undefined> {
  const system = [AVFOUNDATION, DSHOW].find(({ demuxer }) => demuxer === input.demuxer);
  if (!system) return undefined;
  const asking = argumentsOf({ ...input, options: system.modeOptions });
  const listed = system.modesIn(await answerTo(asking, options))
    .filter(({ width, height, fps }) => width > 1 && height > 1 && fps >= 1)
    .map((mode) => ({ ...mode, width: mode.width & ~1, height: mode.height & ~1 }));
  if (listed.length === 0) return undefined;
  // Every size must fit in one array, which a Mac's upright and square modes do not.
  const widest = cheapest(listed, ({ width, height }) => [-width, -height]);
  const modes = listed.filter((mode) => covers(widest, mode));
  const source = {
    modeFor: (order: LiveOrder) => modeFor(modes, order),
    start: (mode: WebcamMode) => new Feed({ ...input, options: mode.options }, options, mode),
  };
  const open: LiveCamera["open"] = ({ pool }) => new FfmpegSensor(source, pool);
  return finishedCamera({ name: input.name, open }, modes, NO_CONTROLS);
}
