// Constraints as WebIDL reads them: values are converted, and unknown members dropped.

import {
  type Constraints,
  type ConstraintSet,
  IMAGE_CONSTRAINTS,
  PAN_TILT_ZOOM,
  VIDEO_CONSTRAINTS,
} from "../protocol.ts";

type Loose = Record<string, unknown>;

export const KINDS = { ...VIDEO_CONSTRAINTS, ...IMAGE_CONSTRAINTS };

const isObject = (given: unknown): given is Loose => typeof given === "object" && given !== null;
const isList = (given: unknown): given is Iterable<unknown> =>
  isObject(given) && Symbol.iterator in given;

/** Unlike `Number`, it refuses a BigInt. */
const numberOf = (given: unknown) => +(given as number);

export function dictionaryOf(given: unknown, type: string): Loose {
  if (isObject(given ?? {})) return (given ?? {}) as Loose;
  throw new TypeError(`The provided value is not of type '${type}'.`);
}

export function finite(given: unknown): number {
  if (Number.isFinite(numberOf(given))) return numberOf(given);
  throw new TypeError("The provided double value is non-finite.");
}

function listOf(given: unknown): unknown[] {
  if (isList(given)) return [...given];
  throw new TypeError("The provided value cannot be converted to a sequence.");
}

const CONVERTERS = {
  whole: (given: unknown) => Math.min(2 ** 32 - 1, Math.max(0, Math.round(numberOf(given)) || 0)),
  number: finite,
  flag: Boolean,
  text: (given: unknown) => isList(given) ? [...given].map(String) : String(given),
  points: (given: unknown) =>
    listOf(given).map((point) => ({
      x: finite((point as Loose)?.x ?? 0),
      y: finite((point as Loose)?.y ?? 0),
    })),
};

function setOf(given: unknown): ConstraintSet {
  const converted = (
    fields: Loose,
    names: string[],
    convert: (value: unknown, name: string) => unknown,
  ) =>
    Object.fromEntries(
      names.filter((name) => fields[name] !== undefined).map((
        name,
      ) => [name, convert(fields[name], name)]),
    );
  return converted(
    dictionaryOf(given, "MediaTrackConstraints"),
    Object.keys(KINDS),
    (value, name) => {
      const kind = KINDS[name as keyof typeof KINDS], convert = CONVERTERS[kind];
      if (PAN_TILT_ZOOM.includes(name) && typeof value === "boolean") return value;
      if (value !== null && (!isObject(value) || isList(value))) return convert(value);
      const parts = [
        "exact",
        "ideal",
        ...kind === "whole" || kind === "number" ? ["max", "min"] : [],
      ];
      return converted((value ?? {}) as Loose, parts, convert);
    },
  );
}

/** Chrome still takes the form of 2012, such as `{ mandatory: { minWidth: 640 }, optional: [{ sourceId }] }`. */
function modernised(old: unknown): Loose {
  const set: Record<string, Loose> = {};
  for (const [key, value] of Object.entries(old ?? {})) {
    const [, bound = "exact", first, rest] =
      key.replace("sourceId", "deviceId").match(/^(min|max)?(.)(.*)/) ?? [];
    (set[first?.toLowerCase() + rest] ??= {})[bound] = value;
  }
  return set;
}

export function constraintsOf(given: unknown): Constraints {
  const { mandatory, optional, advanced } = (given ?? {}) as Loose;
  if (mandatory || optional) {
    return constraintsOf({
      ...modernised(mandatory),
      advanced: listOf(optional ?? []).map(modernised),
    });
  }
  return {
    ...setOf(given),
    ...advanced !== undefined && { advanced: listOf(advanced).map(setOf) },
  };
}
