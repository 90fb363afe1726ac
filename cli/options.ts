// The options that every command shares.

import { type Command, Option } from "../deps/commander.ts";
import type { ProviderOptions } from "../mod.ts";
import { parseNumber } from "./flag_values.ts";
import { type SceneFlags, sceneOf, withSceneOptions } from "./scene_options.ts";

export interface CommonFlags extends SceneFlags {
  readonly camera?: string;
  readonly sensor?: string;
  readonly wireFormat?: string;
  readonly tuning?: string;
  readonly sensorTimeout?: number;
  readonly profile?: string;
  readonly seed?: number;
  readonly clock?: "virtual" | "real";
  readonly workers?: number;
}

export const PROFILE_HELP =
  "a phone to be: its dumpsys, bug report or JSON. Built in: monochrome, near-infrared, contrast-focus, multi-camera, wide-lens, ultra-high-resolution, flagship, automotive, foldable";

export function withCommonOptions(command: Command): Command {
  command
    .optionsGroup("Camera:")
    .option("--camera <id>", "which camera (default: 0)")
    .option(
      "--sensor <path>",
      "a V4L2 node, a sensor library, a video, DNGs, a stream's URL or ffmpeg:INPUT, as camera 0",
    )
    .option(
      "--wire-format <fourcc>",
      "what a V4L2 camera is to send, such as MJPG (default: the best)",
    )
    .option(
      "--tuning <file>",
      "a libcamera tuning file for a board's sensor (default: the machine's own)",
    )
    .option(
      "--sensor-timeout <ms>",
      "how long a driver, library or stream may take (default: 5000)",
      parseNumber,
    )
    .option(
      "--profile <file|name>",
      PROFILE_HELP,
    )
    .option("--seed <number>", "picks the sensor noise (default: 1)", parseNumber)
    .addOption(new Option("--clock <kind>", "(default: virtual)").choices(["virtual", "real"]))
    .option("--workers <count>", "threads for pixel work (default: one a core)", parseNumber);
  return withSceneOptions(command).optionsGroup("Options:");
}

export function withSetOption(command: Command): Command {
  return command.option(
    "--set <key=value>",
    "a setting, such as control.aeExposureCompensation=6; may be repeated",
    (pair: string, earlier: string[] = []) => [...earlier, pair],
  );
}

export function providerOptionsOf(flags: CommonFlags): ProviderOptions {
  const { sensor, seed, clock, workers } = flags;
  return {
    sensor,
    profile: flags.profile,
    wireFormat: flags.wireFormat,
    tuning: flags.tuning,
    sensorTimeoutMs: flags.sensorTimeout,
    seed,
    clock,
    workers,
    scene: sceneOf(flags),
  };
}

/** For a command that uses one camera. If that is simulated, real ones are not looked for. */
export function cameraOptionsOf(flags: CommonFlags): ProviderOptions & { camera?: string } {
  const { camera = "0" } = flags;
  const isSimulated = camera === "0" || camera === "1";
  return { ...providerOptionsOf(flags), camera, ...isSimulated && { hardware: false } };
}
