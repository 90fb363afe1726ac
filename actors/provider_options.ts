// How a provider is set up, and the cameras that follow from it.

import { illegalArgument, quote } from "../hal/errors.ts";
import type { Quirks } from "../hal/faults.ts";
import { expectName } from "../hal/names.ts";
import { dngCamera } from "../sensors/dng_sensor.ts";
import { builtInProfiles, type Profile } from "../sensors/profiles.ts";
import type { CameraModule } from "../sensors/sensor.ts";
import type { SceneOptions } from "../sensors/simulated/scene.ts";
import { simulatedCamera } from "../sensors/simulated/simulated_sensor.ts";
import { type CallbackErrorHandler, logCallbackError } from "./client_calls.ts";
import type { Inspector } from "./provider_actor.ts";

/** How a provider is set up. */
export interface ProviderOptions {
  /** `virtual`, the default, runs as fast as it can and is reproducible. `real` keeps wall time. */
  readonly clock?: "virtual" | "real";
  /** Picks the sensor noise: a whole number from 0 to 2^32 - 1. Default 1. */
  readonly seed?: number;
  /** Threads for pixel work. It never changes a result. Default: one a core, up to 8. */
  readonly workers?: number;
  /** What the simulated cameras look at. */
  readonly scene?: SceneOptions;
  /** Unusual but legal behaviour, to test a client against. */
  readonly quirks?: Quirks;
  /** A DNG file's path. It becomes camera `0`, in place of the simulated cameras. */
  readonly sensor?: string;
  /** Simulated cameras to offer in place of the built-in ones. */
  readonly profiles?: readonly Profile[];
  /** An XState inspection observer. It sees every actor, message and transition. */
  readonly inspect?: Inspector;
  /** Hears of what your callbacks throw. The camera carries on. Default: it is logged. */
  readonly onCallbackError?: CallbackErrorHandler;
}

const NAMES = [
  "clock",
  "seed",
  "workers",
  "scene",
  "quirks",
  "sensor",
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
  & Required<Pick<ProviderOptions, "clock" | "seed" | "workers" | "onCallbackError">>;

export function checkOptions(options: ProviderOptions): CheckedOptions {
  for (const name of Object.keys(options)) expectName("option", name, NAMES);
  const { clock = "virtual", seed = 1, workers = Math.min(navigator.hardwareConcurrency, 8) } =
    options;
  return {
    ...options,
    clock: expectName("clock", clock, ["virtual", "real"]),
    seed: wholeNumber("seed", seed, 0, 2 ** 32 - 1),
    workers: wholeNumber("workers", workers, 1, MAX_WORKERS),
    onCallbackError: options.onCallbackError ?? logCallbackError,
  };
}

export async function camerasFor(
  { sensor, profiles }: ProviderOptions,
): Promise<[string, CameraModule][]> {
  if (sensor !== undefined) return [["0", await dngCamera(sensor)]];
  return (profiles ?? builtInProfiles()).map((profile) => [profile.id, simulatedCamera(profile)]);
}
