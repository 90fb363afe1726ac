// The options that every command shares, and the readers for what is typed after a flag.

import { type Command, InvalidArgumentError, Option } from "../deps/commander.ts";
import { findTag, HalError, Metadata, type ProviderOptions, type Size } from "../mod.ts";

export interface CommonFlags {
  readonly camera?: string;
  readonly scene?: string;
  readonly lux?: number;
  readonly kelvin?: number;
  readonly distance?: number;
  readonly flicker?: 0 | 50 | 60;
  readonly shake?: number;
  readonly pan?: number;
  readonly sensor?: string;
  readonly wireFormat?: string;
  readonly sensorTimeout?: number;
  readonly profile?: string;
  readonly seed?: number;
  readonly clock?: "virtual" | "real";
  readonly workers?: number;
}

export function badInput(message: string): HalError {
  return new HalError("ILLEGAL_ARGUMENT", message);
}

export function parseNumber(text: string): number {
  const number = /^inf(inity)?$/i.test(text) ? Infinity : text.trim() === "" ? NaN : Number(text);
  if (Number.isNaN(number)) throw new InvalidArgumentError("It must be a number.");
  return number;
}

export function parseSize(text: string): Size {
  const [, width, height] = text.trim().match(/^(\d+)\s*[x×]\s*(\d+)$/i) ?? [];
  if (width === undefined) throw new InvalidArgumentError("Write a size as 1920x1080.");
  return { width: Number(width), height: Number(height) };
}

/** Reads KEY=VALUE pairs. Several values are separated by commas, or written as a JSON list. */
export function parseSettings(pairs: readonly string[]): Metadata {
  return pairs.reduce((settings, pair) => {
    const [, key, text] = pair.match(/^\s*([^=]+?)\s*=(.*)$/s) ?? [];
    if (key === undefined) throw badInput(`--set takes KEY=VALUE, not "${pair}"`);
    const value = findTag(key)?.form === "string" ? text : parseValues(key, text);
    return settings.with(Metadata.fromJSON({ [key]: value }));
  }, new Metadata());
}

function parseValues(key: string, text: string): unknown {
  if (!text.trim().startsWith("[")) return text.split(",");
  try {
    return JSON.parse(text);
  } catch {
    throw badInput(`--set ${key}: ${text} is not a JSON list`);
  }
}

export function withCommonOptions(command: Command): Command {
  return command
    .optionsGroup("Camera and scene:")
    .option("--camera <id>", "which camera (default: 0)")
    .option("--scene <name|picture>", "chart, grey, or a picture's path (default: chart)")
    .option("--lux <number>", "the light on the scene (default: 500)", parseNumber)
    .option("--kelvin <number>", "its colour temperature (default: 5500)", parseNumber)
    .option("--distance <metres>", "how far away the scene is (default: 1)", parseNumber)
    .option("--flicker <hertz>", "the mains that the light pulses with: 50 or 60", parseNumber)
    .option("--shake <degrees>", "how much the camera trembles; a hand is 0.3", parseNumber)
    .option("--pan <degrees>", "how far it turns to the right each second", parseNumber)
    .option(
      "--sensor <path>",
      "a V4L2 node, a sensor library, a DNG or a folder of them, as camera 0",
    )
    .option(
      "--wire-format <fourcc>",
      "what a V4L2 camera is to send, such as MJPG (default: the best)",
    )
    .option(
      "--sensor-timeout <ms>",
      "how long a driver or library may take (default: 5000)",
      parseNumber,
    )
    .option(
      "--profile <file|name>",
      "a phone to be: its dumpsys, bug report or JSON. Built in: monochrome, near-infrared, multi-camera, ultra-high-resolution, flagship, automotive, foldable",
    )
    .option("--seed <number>", "picks the sensor noise (default: 1)", parseNumber)
    .addOption(new Option("--clock <kind>", "(default: virtual)").choices(["virtual", "real"]))
    .option("--workers <count>", "threads for pixel work (default: one a core)", parseNumber)
    .optionsGroup("Options:");
}

export function withSetOption(command: Command): Command {
  return command.option(
    "--set <key=value>",
    "a setting, such as control.aeExposureCompensation=6; may be repeated",
    (pair: string, earlier: string[] = []) => [...earlier, pair],
  );
}

export function providerOptionsOf(flags: CommonFlags): ProviderOptions {
  const {
    scene: source,
    lux,
    kelvin,
    distance,
    flicker,
    shake,
    pan,
    sensor,
    seed,
    clock,
    workers,
  } = flags;
  const motion = (shake ?? pan) === undefined ? undefined : { shake: shake ?? 0, pan: pan ?? 0 };
  const given = Object.entries({ source, lux, kelvin, distance, flicker, motion }).filter((
    [, value],
  ) => value !== undefined);
  return {
    sensor,
    profile: flags.profile,
    wireFormat: flags.wireFormat,
    sensorTimeoutMs: flags.sensorTimeout,
    seed,
    clock,
    workers,
    scene: given.length > 0 ? Object.fromEntries(given) : undefined,
  };
}
