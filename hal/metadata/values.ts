// Turns what a program or a person wrote for a tag into the one form that metadata holds.

import { illegalArgument, quote } from "../errors.ts";
import { suggestion } from "../input/names.ts";
import type { Rational } from "./tag_types.ts";
import type { Tag } from "./tags.ts";

export type Element = number | bigint | boolean | string | Rational;
export type Value = Element | readonly Element[];

const INTEGER_RANGES = {
  byte: [0, 255],
  int32: [-(2 ** 31), 2 ** 31 - 1],
} as const;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const RATIONAL_DENOMINATOR = 10_000;

/** Checks `input` against the tag's type, shape and enum, and returns it in canonical form. */
export function parseValue(tag: Tag, input: unknown): Value {
  const list = ArrayBuffer.isView(input) ? Array.from(input as Uint8Array) : input;
  const isBareRational = tag.type === "rational" && !tag.shape && isPair(list);
  const items: unknown[] = Array.isArray(list) && !isBareRational ? list : [list];
  checkCount(tag, items.length);
  return tag.shape
    ? Object.freeze(Array.from(items, (item, index) => parseElement(tag, item, index)))
    : parseElement(tag, items[0], 0);
}

export function isPair(input: unknown): input is [unknown, unknown] {
  return Array.isArray(input) && input.length === 2;
}

function checkCount(tag: Tag, count: number): void {
  const shape = tag.shape ?? [];
  const group = shape.reduce<number>((product, size) => size === "n" ? product : product * size, 1);
  const varies = shape.includes("n");
  if (varies ? count % group === 0 : count === group) return;
  const expected = varies
    ? `a multiple of ${group} values`
    : `${group} value${group > 1 ? "s" : ""}`;
  throw illegalArgument(`${tag.name} takes ${expected}, not ${count}`);
}

export function parseElement(tag: Tag, input: unknown, index: number): Element {
  if (tag.form === "string") return typeof input === "string" ? input : refuse(tag, "text", input);
  if (tag.form === "boolean") return parseBoolean(tag, input);
  if (tag.type === "rational") return parseRational(tag, input);
  const names = enumAt(tag, index);
  return names ? parseEnumerator(tag, names, input) : parseNumber(tag, input);
}

/** The names that the value at `index` goes by, if any. */
export function enumAt(tag: Tag, index: number): Tag["enum"] {
  const isUnnamed = tag.form === "numbers" || (tag.form === "configurations" && index % 4 !== 3);
  return isUnnamed ? undefined : tag.enum;
}

function parseBoolean(tag: Tag, input: unknown): boolean {
  if (typeof input === "boolean") return input;
  const word = typeof input === "object" ? "" : String(input).trim().toUpperCase();
  if (["TRUE", "ON", "1"].includes(word)) return true;
  if (["FALSE", "OFF", "0"].includes(word)) return false;
  const named = tag.enum?.[word];
  return named === undefined ? refuse(tag, "true or false", input) : named !== 0;
}

function parseEnumerator(tag: Tag, names: Record<string, number>, input: unknown): Element {
  if (typeof input === "string") {
    if (Object.hasOwn(names, input)) return input;
    const word = input.trim().toUpperCase();
    const name = Object.keys(names).find((candidate) => candidate.toUpperCase() === word);
    if (name !== undefined) return name;
  }
  const number = toNumber(input);
  if (number !== undefined) {
    for (const name in names) if (names[name] === number) return name;
    if (tag.form === "openEnum") return parseNumber(tag, input);
    // android.scaler.rotateAndCrop has names that are numbers: 90 means "90".
    if (Object.hasOwn(names, number)) return String(number);
  }
  throw illegalArgument(
    `${tag.name} has no value ${quote(input)}; ${suggestion(input, Object.keys(names))}`,
  );
}

export function toNumber(input: unknown): number | undefined {
  if (typeof input === "number") return Number.isFinite(input) ? input : undefined;
  if (typeof input === "bigint") return Number(input);
  if (typeof input === "string" && DECIMAL.test(input.trim())) return toNumber(Number(input));
  return undefined;
}

function parseNumber(tag: Tag, input: unknown): number | bigint {
  if (tag.type === "int64") return parseInt64(tag, input);
  if (tag.type === "byte" || tag.type === "int32") return parseInteger(tag, input, tag.type);
  const number = toNumber(input) ?? NaN;
  const stored = tag.type === "float" ? Math.fround(number) : number;
  return Number.isFinite(stored) ? stored : refuse(tag, "a finite number", input);
}

function parseInteger(tag: Tag, input: unknown, type: "byte" | "int32"): number {
  const [min, max] = INTEGER_RANGES[type];
  const number = toNumber(input) ?? NaN;
  if (Number.isInteger(number) && number >= min && number <= max) return number | 0;
  return refuse(tag, type === "byte" ? "a whole number from 0 to 255" : "a 32-bit integer", input);
}

function parseInt64(tag: Tag, input: unknown): bigint {
  const isDigits = typeof input === "string" && /^[+-]?\d{1,20}$/.test(input.trim());
  if (typeof input === "bigint" || isDigits) {
    const value = BigInt(input as bigint | string);
    return BigInt.asIntN(64, value) === value ? value : refuse(tag, "a 64-bit integer", input);
  }
  const number = toNumber(input) ?? NaN;
  if (Number.isSafeInteger(number)) return BigInt(number);
  const hasLostDigits = Number.isInteger(number);
  return refuse(
    tag,
    hasLostDigits ? "a bigint or a decimal string past 2^53" : "a whole number",
    input,
  );
}

function parseRational(tag: Tag, input: unknown): Rational {
  const pair = typeof input === "string" && input.includes("/") ? input.split("/") : input;
  if (!isPair(pair)) {
    const number = toNumber(input) ?? refuse(tag, "[numerator, denominator]", input);
    const denominator = Number.isInteger(number) ? 1 : RATIONAL_DENOMINATOR;
    return parseRational(tag, [Math.round(number * denominator), denominator]);
  }
  const denominator = parseInteger(tag, pair[1], "int32");
  if (denominator === 0) refuse(tag, "a denominator other than 0", input);
  return Object.freeze([parseInteger(tag, pair[0], "int32"), denominator] as const);
}

function refuse(tag: Tag, expected: string, input: unknown): never {
  throw illegalArgument(`${tag.name} takes ${expected}, not ${quote(input)}`);
}

export function ratioOf([numerator, denominator]: Rational): number {
  return numerator / denominator;
}

/** A value as JSON holds it, with nothing lost. */
export function valueToJson(tag: Tag, value: Value): unknown {
  return tag.shape
    ? (value as Element[]).map((element) => elementToJson(tag, element))
    : elementToJson(tag, value as Element);
}

export function elementToJson(tag: Pick<Tag, "type">, element: Element): unknown {
  if (typeof element === "bigint") return int64ToJson(element);
  return tag.type === "float" ? shortestFloat(element as number) : element;
}

export function int64ToJson(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** The fewest digits that give the same 32-bit float back: 1.8 rather than 1.7999999523. */
function shortestFloat(value: number): number {
  if (value === 0) return value; // toPrecision drops the sign of -0.
  for (let digits = 6; digits < 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return Number(value.toPrecision(9));
}
