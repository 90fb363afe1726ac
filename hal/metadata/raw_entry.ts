// An entry as a block stores it: an id, a type and numbers. It holds what typed values cannot.

import { illegalArgument, quote } from "../errors.ts";
import type { Rational } from "./tag_types.ts";
import { findTag, type Tag, type TagType } from "./tags.ts";
import { isPair, parseElement, toNumber } from "./values.ts";

/**
 * One stored value. A string is what no number can stand for: a NaN with its own bits, such as
 * "NaN(0xffc00000)", or an enum name from a dump that is newer than the registry.
 */
export type RawValue = number | bigint | Rational | string;

/** A tag and its values, with no regard for the tag's shape or enum. */
export interface RawEntry {
  readonly id: number;
  /** The full name, where one is known. A block has none of its own. */
  readonly name?: string;
  readonly type: TagType;
  readonly values: readonly RawValue[];
}

/** All that a block says. */
export interface RawContents {
  readonly entries: readonly RawEntry[];
  readonly vendorId?: bigint;
}

/** In the order of their codes in a block. */
export const TAG_TYPES: readonly TagType[] = [
  "byte",
  "int32",
  "float",
  "int64",
  "double",
  "rational",
];

const NAN_BITS = {
  float: { sign: 1n << 31n, usual: 0x7fc0_0000n, infinity: 0x7f80_0000n },
  double: { sign: 1n << 63n, usual: 0x7ff8n << 48n, infinity: 0x7ff0n << 48n },
} as const;

export type RealType = keyof typeof NAN_BITS;

export const isReal = (type: TagType): type is RealType => type === "float" || type === "double";

export const hexId = (id: number): string => `0x${id.toString(16)}`;

/** What messages call an entry. */
export function labelOf({ id, name }: Pick<RawEntry, "id" | "name">): string {
  return name ?? `tag ${hexId(id)}`;
}

/** The registry's tag, for an entry whose name has been settled. */
export function tagOf({ id, name }: RawEntry): Tag | undefined {
  const tag = findTag(id);
  return tag?.name === name ? tag : undefined;
}

export function isSameEntry(a: RawEntry, b: RawEntry | undefined): boolean {
  return a.type === b?.type && String(a.values) === String(b.values);
}

/** JavaScript does not keep a NaN's bits, so all but the usual NaN become strings. */
export function nanWithBits(type: RealType, bits: bigint): RawValue {
  return bits === NAN_BITS[type].usual ? NaN : `NaN(0x${bits.toString(16)})`;
}

/** The bits of a real value if it is a NaN, and whether its sign is set. */
export function nanOf(
  type: RealType,
  value: RawValue,
): { bits: bigint; isNegative: boolean } | undefined {
  if (typeof value !== "string" && !Number.isNaN(value)) return undefined;
  const bits = typeof value === "string" ? BigInt(value.slice(4, -1)) : NAN_BITS[type].usual;
  return { bits, isNegative: bits >= NAN_BITS[type].sign };
}

function parseNonFinite(type: RealType, input: unknown): RawValue | undefined {
  if (typeof input === "number") return Number.isFinite(input) ? undefined : input;
  if (typeof input !== "string") return undefined;
  const { sign, usual, infinity } = NAN_BITS[type];
  const match = /^([+-]?)(?:(inf|infinity)|nan(?:\((0x[\da-f]{1,16})\))?)$/i.exec(input.trim());
  if (match === null) return undefined;
  const [, minus, infinite, hex] = match;
  if (infinite) return minus === "-" ? -Infinity : Infinity;
  const bits = (hex ? BigInt(hex) : usual) | (minus === "-" ? sign : 0n);
  return bits < 2n * sign && bits % sign > infinity ? nanWithBits(type, bits) : undefined;
}

/** Makes a reader of anything that `type` can store. `name` is for its messages. */
export function rawValueParser(name: string, type: TagType): (input: unknown) => RawValue {
  const plain: Tag = { name, id: null, type, kinds: [] };
  const parse = (input: unknown) => parseElement(plain, input, 0) as RawValue;
  if (isReal(type)) return (input) => parseNonFinite(type, input) ?? parse(input);
  if (type !== "rational") return parse;
  const parsePart = rawValueParser(name, "int32");
  return (input) => {
    const pair = typeof input === "string" && input.includes("/") ? input.split("/") : input;
    return isPair(pair) ? Object.freeze(pair.map(parsePart)) as Rational : parse(input);
  };
}

/** Whether `input` could be the name of an enumerator, as in 50HZ, and is no number. */
export function isEnumName(type: TagType, input: unknown): input is string {
  return !isReal(type) && type !== "rational" && typeof input === "string" &&
    /^\d*[a-z]\w*$/i.test(input) && !/^0x/i.test(input) && toNumber(input) === undefined;
}

/** Reads a whole number of up to `bits` bits, which may be written in hexadecimal. */
export function parseUnsigned(what: string, input: unknown, bits: 32 | 64): bigint {
  const isWhole = typeof input === "bigint" || Number.isSafeInteger(input) ||
    (typeof input === "string" && /^(\d{1,20}|0x[\da-f]{1,16})$/i.test(input.trim()));
  const value = isWhole ? BigInt(input as string) : -1n;
  if (BigInt.asUintN(bits, value) === value) return value;
  const form = bits === 64 ? ", as a string past 2^53" : "";
  throw illegalArgument(`${what} takes an unsigned ${bits}-bit number${form}, not ${quote(input)}`);
}
