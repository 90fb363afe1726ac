// How a provider is set up, and the cameras that follow from it.

import { illegalArgument, quote } from "../../hal/errors.ts";
import type { Quirks } from "../../hal/faults.ts";
import { expectFunction, expectList, expectObject, logNotice } from "../../hal/input/arguments.ts";
import { pathOf } from "../../hal/input/files.ts";
import { expectName } from "../../hal/input/names.ts";
import { cameraAt, sensorTextOf } from "../../sensors/named_sensor.ts";
import { simulatedProfiles } from "../../sensors/phones/named_profiles.ts";
import { builtInProfiles, type Profile } from "../../sensors/profiles/profiles.ts";
import type { CameraModule } from "../../sensors/sensor.ts";
import type { SceneChange } from "../../sensors/simulated/scene.ts";
import { simulatedCamera } from "../../sensors/simulated/simulated_camera.ts";
import { readTuning } from "../../sensors/v4l2/board/tuning_file.ts";
import type { V4l2Options } from "../../sensors/v4l2/discovery.ts";
import { WIRE_FORMATS } from "../../sensors/v4l2/wire_formats.ts";
import { type CallbackErrorHandler, logCallbackError } from "../client_calls.ts";
import type { Inspector } from "./provider_actor.ts";

/** How a provider is set up. */
export interface ProviderOptions {
  /** `virtual`, the default, runs as fast as it can and is reproducible. `real` keeps wall time. */
  readonly clock?: "virtual" | "real";
  /** Picks the sensor noise: a whole number from 0 to 2^32 - 1. Default 1. */
  readonly seed?: number;
  /** Threads for pixel work. It never changes a result. Default: one a core, up to 8. */
  readonly workers?: number;
  /** What the simulated cameras look at. A name or a path alone is its `source`. */
  readonly scene?: SceneChange;
  /** Unusual but legal behaviour, to test a client against. */
  readonly quirks?: Quirks;
  /**
   * The path of a V4L2 node, a sensor library, a video, a DNG or a folder of DNGs; a stream's URL; or
   * `ffmpeg:INPUT`. It becomes the one camera, `0`.
   */
  readonly sensor?: string | URL;
  /**
   * Whether to list real cameras. Default: yes, unless cameras are named in another option. On macOS
   * and Windows the default waits for `rescan`, or for an unknown id to be opened.
   */
  readonly hardware?: boolean;
  /** The one fourcc that V4L2 cameras may send, such as `MJPG`. Default: the best for the streams. */
  readonly wireFormat?: string;
  /** The path of a libcamera tuning file for a board's sensor. Default: the machine's own for that sensor. */
  readonly tuning?: string | URL;
  /** How long a driver or a sensor library may take over one call, or ffmpeg over a frame. Default 5000. */
  readonly sensorTimeoutMs?: number;
  /** @internal */
  readonly standIn?: V4l2Options["standIn"];
  /** A phone to be: the path of its `dumpsys media.camera`, bug report or JSON; or a built-in one's name. */
  readonly profile?: string | URL;
  /** Hears of what is amiss but stops nothing, such as what `profile` has and camhal cannot simulate. Default: it is logged. */
  readonly onNotice?: (notice: string) => void;
  /** Simulated cameras to offer in place of the built-in ones. */
  readonly profiles?: readonly Profile[];
  /** An XState inspection observer. It sees every actor, message and transition. */
  readonly inspect?: Inspector;
  /** Hears of what your callbacks throw. The camera carries on. Default: it is logged. */
  readonly onCallbackError?: CallbackErrorHandler;
}

export const PROVIDER_OPTIONS: readonly string[] = [
  "clock",
  "seed",
  "workers",
  "scene",
  "quirks",
  "sensor",
  "hardware",
  "wireFormat",
  "tuning",
  "sensorTimeoutMs",
  "profile",
  "onNotice",
  "profiles",
  "inspect",
  "onCallbackError",
];
const MAX_WORKERS = 64;

function wholeNumber(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw illegalArgument(`${name} takes a whole number from ${min} to ${max}, not ${quote(value)}`);
}

export type CheckedOptions =
  & ProviderOptions
  & { readonly sensor?: string; readonly profile?: string; readonly tuning?: string }
  & Required<
    Pick<
      ProviderOptions,
      "clock" | "seed" | "workers" | "hardware" | "sensorTimeoutMs" | "onCallbackError" | "onNotice"
    >
  >;

export function checkOptions(options: ProviderOptions): CheckedOptions {
  expectObject("the options argument", options, "{ scene: { lux: 200 } }");
  for (const name of Object.keys(options).filter((name) => name !== "standIn")) {
    expectName("option", name, PROVIDER_OPTIONS);
  }
  for (const name of ["onNotice", "onCallbackError"] as const) {
    if (options[name] != null) expectFunction(name, options[name]);
  }
  if (options.inspect && typeof options.inspect !== "object") {
    expectFunction("inspect", options.inspect);
  }
  if (options.profiles != null) expectList("profiles", options.profiles, "readProfiles gives");
  const { clock = "virtual", seed = 1, workers = Math.min(navigator.hardwareConcurrency, 8) } =
    options;
  return {
    ...options,
    sensor: options.sensor === undefined ? undefined : sensorTextOf(options.sensor),
    profile: options.profile === undefined ? undefined : pathOf("profile", options.profile),
    tuning: options.tuning === undefined ? undefined : pathOf("tuning", options.tuning),
    clock: expectName("clock", clock, ["virtual", "real"]),
    seed: wholeNumber("seed", seed, 0, 2 ** 32 - 1),
    workers: wholeNumber("workers", workers, 1, MAX_WORKERS),
    hardware: options.hardware ??
      (options.sensor ?? options.profile ?? options.profiles) === undefined,
    wireFormat: options.wireFormat === undefined
      ? undefined
      : expectName("wire format", options.wireFormat, Object.keys(WIRE_FORMATS)),
    sensorTimeoutMs: wholeNumber(
      "sensorTimeoutMs",
      options.sensorTimeoutMs ?? 5000,
      100,
      3_600_000,
    ),
    onNotice: options.onNotice ?? logNotice,
    onCallbackError: options.onCallbackError ?? logCallbackError,
  };
}

export async function camerasFor(
  options: CheckedOptions,
): Promise<[string, CameraModule][]> {
  const { sensor, profile, onNotice } = options;
  if (sensor !== undefined && profile !== undefined) {
    throw illegalArgument("sensor and profile each name the cameras; give only one");
  }
  // A search for cameras passes over any that fails, and so would hide a bad file.
  if (options.tuning !== undefined) await readTuning(options.tuning);
  const profiles = profile === undefined
    ? options.profiles
    : await simulatedProfiles(profile, onNotice);
  if (sensor !== undefined) return [["0", await cameraAt(sensor, options)]];
  return (profiles ?? builtInProfiles()).map((profile) => {
    const module = simulatedCamera(profile);
    return [profile.id, module];
  });
}
