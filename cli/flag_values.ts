// The readers for what is typed after a flag.

import { InvalidArgumentError } from "../deps/commander.ts";
import { findTag, HalError, Metadata, type Pose, type Size } from "../mod.ts";

export function badInput(message: string): HalError {
  return new HalError("ILLEGAL_ARGUMENT", message);
}

const numberIn = (text: string) =>
  /^inf(inity)?$/i.test(text) ? Infinity : text.trim() === "" ? NaN : Number(text);

export function parseNumber(text: string): number {
  const number = numberIn(text);
  if (Number.isNaN(number)) throw new InvalidArgumentError("It must be a number.");
  return number;
}

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("It must be a whole number from 0 to 65535.");
}

/** Commander turns a parser's `null` into "", so `fill` goes on as a word. */
export function parseWidth(text: string): number | "fill" {
  if (text.trim().toLowerCase() === "fill") return "fill";
  if (!Number.isNaN(numberIn(text))) return numberIn(text);
  throw new InvalidArgumentError("It must be a number of metres, such as 0.02, or fill.");
}

/** Lays NAME=NUMBER pairs over those of an earlier flag. The provider checks the names. */
export function parsePose(text: string, earlier: Partial<Pose> = {}): Partial<Pose> {
  const pairs = text.split(",").map((pair) => {
    const [, name, value = ""] = pair.match(/^\s*(\w+)\s*=(.*)$/) ?? [];
    if (!Number.isNaN(numberIn(value))) return [name.toLowerCase(), numberIn(value)];
    throw new InvalidArgumentError(
      "Write a pose as x=0.1,yaw=30: x and y in metres, and yaw, pitch and roll in degrees.",
    );
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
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
