// Finds and reads a Raspberry Pi tuning file of libcamera's, for the measurements of a sensor in it.

import { join } from "node:path";
import { illegalArgument, messageOf } from "../../../hal/errors.ts";
import { readUserFile } from "../../../hal/input/files.ts";
import { parseLooseJson } from "../../../hal/input/loose_json.ts";
import { decodeText } from "../../../hal/input/text_files.ts";
import { invert, type Matrix } from "../../../imaging/colour/matrix.ts";
import { files } from "../../../platform/files.ts";

/** In rising order of `at`. */
export type Curve<Value> = readonly { readonly at: number; readonly value: Value }[];
type Numbers = readonly number[];

/** What a file lacks is absent, or empty. */
export interface Tuning {
  /** As a share of full scale. */
  readonly black?: number;
  /** At unit gain, the deviation of a 16-bit level is constant + slope * sqrt(level). */
  readonly noise?: { readonly constant: number; readonly slope: number };
  /** By kelvin: grey's red and blue over its green. */
  readonly greys: Curve<Numbers>;
  /** By kelvin: from balanced sensor colour to linear sRGB. */
  readonly matrices: Curve<Matrix>;
  /** Gains at the centres of a grid's cells, row by row, with the sensor not flipped. */
  readonly shading?: {
    readonly columns: number;
    readonly luminance: Numbers;
    readonly red: Curve<Numbers>;
    readonly blue: Curve<Numbers>;
  };
  /** By dioptres: the code of the lens. */
  readonly lens: Curve<number>;
}

const MAX_BYTES = 2 ** 22;
export const TUNING_FULL_SCALE = 65_536;
/** The columns of a shading table, by its length: a Pi 4's and a Pi 5's. */
const GRID_COLUMNS = new Map([[192, 16], [1024, 32]]);
const KELVIN = [100, 1_000_000] as const;
const PREFIXES = ["/etc", "/usr/local/share", "/usr/share"];

type Fields = Readonly<Record<string, unknown>>;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function numberOf(what: string, value: unknown, min: number, max: number): number {
  if (typeof value === "number" && value >= min && value <= max) return value;
  throw new Error(`${what} is not a number from ${min} to ${max}`);
}

function listOf(what: string, value: unknown = []): unknown[] {
  if (Array.isArray(value)) return value;
  throw new Error(`${what} is not a list`);
}

const numbersOf = (what: string, value: unknown, min: number, max: number) =>
  listOf(what, value).map((item, at) => numberOf(`${what}[${at}]`, item, min, max));

function rising<Value>(what: string, curve: Curve<Value>): Curve<Value> {
  if (curve.every(({ at }, index) => index === 0 || at > curve[index - 1].at)) return curve;
  throw new Error(`${what} is not in rising order`);
}

/** From a flat list of rows, each with its place first. */
function curveOf(what: string, list: unknown, ...ranges: (readonly [number, number])[]) {
  const items = listOf(what, list), width = ranges.length;
  if (items.length % width !== 0) throw new Error(`${what} is not in rows of ${width}`);
  const numbers = items.map((item, at) => numberOf(`${what}[${at}]`, item, ...ranges[at % width]));
  return rising(
    what,
    numbers.flatMap((at, index) =>
      index % width === 0 ? { at, value: numbers.slice(index + 1, index + width) } : []
    ),
  );
}

/** From a list of objects, each with a `ct`. */
function byKelvin(
  what: string,
  list: unknown,
  valueOf: (what: string, entry: Fields) => Numbers,
): Curve<Numbers> {
  return rising(
    what,
    listOf(what, list).map((item, index) => {
      const entry = isFields(item) ? item : {}, place = `${what}[${index}]`;
      return { at: numberOf(`${place}.ct`, entry.ct, ...KELVIN), value: valueOf(place, entry) };
    }),
  );
}

function matrixOf(what: string, { ccm }: Fields): Matrix {
  const matrix = numbersOf(`${what}.ccm`, ccm, -16, 16);
  if (matrix.length === 9 && invert(matrix).every((term) => Math.abs(term) < 100)) return matrix;
  throw new Error(`${what}.ccm is not a 3x3 matrix with an inverse`);
}

function greysOf(awb: Fields): Tuning["greys"] {
  const shares = ["sensitivity_r", "sensitivity_b"].map((key) =>
    numberOf(`rpi.awb.${key}`, awb[key] ?? 1, 0.5, 2)
  );
  return curveOf("rpi.awb.ct_curve", awb.ct_curve, KELVIN, [0.01, 10], [0.01, 10])
    .map(({ at, value }) => ({ at, value: value.map((ratio, colour) => ratio / shares[colour]) }));
}

function shadingOf(alsc: Fields): Tuning["shading"] {
  const [red, blue] = ["calibrations_Cr", "calibrations_Cb"].map((key) =>
    byKelvin(
      `rpi.alsc.${key}`,
      alsc[key],
      (what, { table }) => numbersOf(`${what}.table`, table, 0.1, 32),
    )
  );
  const full = numbersOf("rpi.alsc.luminance_lut", alsc.luminance_lut, 0.1, 32);
  const tables = [...full.length > 0 ? [full] : [], ...[...red, ...blue].map(({ value }) => value)];
  if (tables.length === 0) return undefined;
  const [{ length }] = tables, columns = GRID_COLUMNS.get(length);
  if (columns === undefined || tables.some((table) => table.length !== length)) {
    throw new Error("the tables of rpi.alsc are not all 16x12 or all 32x32");
  }
  const strength = numberOf("rpi.alsc.luminance_strength", alsc.luminance_strength ?? 1, 0, 1);
  const luminance = Array.from({ length }, (_, at) => 1 + ((full[at] ?? 1) - 1) * strength);
  return { columns, luminance, red, blue };
}

function lensOf({ map }: Fields): Tuning["lens"] {
  const lens = curveOf("rpi.af.map", map, [0, 100], [0, 65_535])
    .map(({ at, value: [code] }) => ({ at, value: code }));
  if (lens.length === 1) throw new Error("rpi.af.map has only one point");
  return lens;
}

/** Version 2 has a list of algorithms. In version 1 they are the file's own keys. */
function tuningIn(json: unknown): Tuning {
  const top = isFields(json) ? json : {};
  const entries = [top, ...listOf("algorithms", top.algorithms)].filter(isFields)
    .flatMap(Object.entries).filter(([name]) => name.startsWith("rpi."));
  if (entries.length === 0) {
    throw new Error("it has no rpi. algorithms; use a file from libcamera's ipa/rpi folder");
  }
  const [black, noise, awb = {}, ccm = {}, alsc = {}, af = {}] = [
    "rpi.black_level",
    "rpi.noise",
    "rpi.awb",
    "rpi.ccm",
    "rpi.alsc",
    "rpi.af",
  ].map((wanted) => {
    const found: unknown = entries.find(([name]) => name === wanted)?.[1];
    if (found === undefined || isFields(found)) return found;
    throw new Error(`${wanted} is not an object`);
  });
  const level = black?.black_level_g ?? black?.black_level;
  return {
    black: level === undefined
      ? undefined
      : numberOf("rpi.black_level", level, 0, TUNING_FULL_SCALE / 2) / TUNING_FULL_SCALE,
    noise: noise && {
      constant: numberOf("rpi.noise.reference_constant", noise.reference_constant, 0, 1000),
      slope: numberOf("rpi.noise.reference_slope", noise.reference_slope, 0, 100),
    },
    greys: greysOf(awb),
    matrices: byKelvin("rpi.ccm.ccms", ccm.ccms, matrixOf),
    shading: shadingOf(alsc),
    lens: lensOf(af),
  };
}

export async function readTuning(path: string): Promise<Tuning> {
  const bytes = await readUserFile("tuning", path, MAX_BYTES);
  try {
    // Some of libcamera's own have trailing commas.
    return tuningIn(await parseLooseJson(decodeText(bytes)));
  } catch (error) {
    throw illegalArgument(`Cannot read tuning ${path}: ${messageOf(error)}`, error);
  }
}

/** Where libcamera keeps the file called `model`. A Pi has both boards' files, and its own come first. */
export async function installedTuning(
  model: string,
  isPi5: boolean,
  root = "/",
): Promise<string | undefined> {
  const boards = [...isPi5 ? ["rpi/pisp", "rpi/vc4"] : ["rpi/vc4", "rpi/pisp"], "raspberrypi"];
  for (const folder of boards.flatMap((at) => PREFIXES.map((to) => `${to}/libcamera/ipa/${at}`))) {
    const path = join(root, folder, `${model}.json`);
    if (await files.stat(path).then(() => true, () => false)) return path;
  }
}
