// Between raw entries and typed values. An entry becomes a typed value only if nothing is lost by it.

import { HalError, illegalArgument, quote } from "../errors.ts";
import { expectName } from "../input/names.ts";
import {
  hexId,
  isEnumName,
  isSameEntry,
  labelOf,
  parseUnsigned,
  type RawContents,
  type RawEntry,
  type RawValue,
  rawValueParser,
  TAG_TYPES,
  tagOf,
} from "./raw_entry.ts";
import { findTag, OWN_TAGS, type Tag } from "./tags.ts";
import { type Element, enumAt, parseValue, type Value } from "./values.ts";
import { CAMHAL_VENDOR_ID, isVendorTag, NO_VENDOR_ID } from "./vendor_tags.ts";

const UTF8_ENCODER = new TextEncoder();
const UTF8_DECODER = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function nameIn(names: Tag["enum"], value: RawValue): string | undefined {
  for (const name in names) if (names[name] === Number(value)) return name;
  return undefined;
}

/** The stored form of one element of a typed value, text aside. */
export function rawValueOf(tag: Tag, element: Element): RawValue {
  if (typeof element === "boolean") return Number(element);
  if (typeof element !== "string") return element;
  return tag.type === "int64" ? BigInt(tag.enum![element]) : tag.enum![element];
}

/** A stored value as a boolean or a name where it has one, and otherwise as it is. */
export function elementOf(tag: Tag, value: RawValue, index: number): Element {
  if (tag.form === "boolean") return value === 0 || value === 1 ? value === 1 : value;
  return nameIn(enumAt(tag, index), value) ?? value;
}

/** Whether a number with no name reads like the name of another: rotateAndCrop calls 1 "90". */
export function looksNamed(tag: Tag, value: RawValue): boolean {
  return Object.hasOwn(tag.enum ?? {}, String(value)) && nameIn(tag.enum, value) === undefined;
}

export function entryOf(tag: Tag, value: Value): RawEntry {
  const values = tag.form === "string"
    ? [...UTF8_ENCODER.encode(value as string), 0]
    : (tag.shape ? value as Element[] : [value as Element]).map((item) => rawValueOf(tag, item));
  return { id: tag.id!, name: tag.name, type: tag.type, values };
}

/** Text ends at the first NUL, as in C, or failing that with the entry. */
function textOf(tag: Tag, values: readonly RawValue[]): string {
  const end = values.indexOf(0);
  const text = end < 0 ? values : values.slice(0, end);
  try {
    if (text.every((value) => typeof value === "number")) {
      return UTF8_DECODER.decode(Uint8Array.from(text));
    }
  } catch { /* Refused below. */ }
  throw illegalArgument(`${tag.name} takes UTF-8 text, not the bytes ${quote(text.slice(0, 40))}`);
}

/** What `get` gives for an entry. Throws where typed input would be refused. */
export function valueOf(tag: Tag, { type, values }: RawEntry): Value {
  if (type !== tag.type) throw illegalArgument(`${tag.name} takes ${tag.type}, not ${type}`);
  if (tag.form === "string") return textOf(tag, values);
  const elements = values.map((value, index) => {
    // Typed input would take a guess at these.
    if (tag.enum && (typeof value === "string" || looksNamed(tag, value))) {
      throw illegalArgument(`${tag.name} has no value ${quote(value)}`);
    }
    return elementOf(tag, value, index);
  });
  // Two values for a single rational must not pass as its numerator and denominator.
  if (!tag.shape && values.length === 2) throw illegalArgument(`${tag.name} takes 1 value, not 2`);
  return parseValue(tag, elements);
}

/** The typed value that gives this very entry back, if there is one. */
export function exactValueOf(entry: RawEntry): Value | undefined {
  const tag = tagOf(entry);
  if (tag === undefined) return undefined;
  try {
    const value = valueOf(tag, entry);
    return tag.form !== "string" || isSameEntry(entryOf(tag, value), entry) ? value : undefined;
  } catch (error) {
    if (error instanceof HalError) return undefined;
    throw error;
  }
}

/**
 * The tag that an id stands for, if the registry has it. Throws if name or type say otherwise, but
 * for a tag that came after Android 13: an older phone may have its own use for that id or name.
 */
export function identify(
  { id, name, type }: Omit<RawEntry, "values">,
  vendorId?: bigint,
): Tag | undefined {
  const named = name === undefined ? undefined : findTag(name);
  const tag = findTag(id);
  const isClaimedLater = [named, tag].every((one) => one === undefined || one.since !== undefined);
  if (isClaimedLater) {
    return tag?.type === type && (name === undefined || named === tag) ? tag : undefined;
  }
  if (named && named.id !== null && named.id !== id) {
    throw illegalArgument(`${named.name} has the id ${hexId(named.id)}, not ${hexId(id)}`);
  }
  if (isVendorTag(id) && named !== tag && vendorId !== CAMHAL_VENDOR_ID) return undefined;
  if (tag && name !== undefined && named !== tag) {
    throw illegalArgument(`the id ${hexId(id)} is that of ${tag.name}, not ${quote(name)}`);
  }
  if (tag && tag.type !== type && !isVendorTag(id)) {
    throw illegalArgument(`${tag.name} has the type ${tag.type}, not ${type}`);
  }
  return tag;
}

function checkEntry(entry: RawEntry, vendorId: bigint | undefined): RawEntry {
  const id = Number(parseUnsigned("a tag's id", entry.id, 32));
  const type = expectName("type", entry.type, TAG_TYPES);
  if (entry.name !== undefined && !/^[^\s.]+\.\S+$/.test(entry.name)) {
    throw illegalArgument(`a tag's name is section.name with no spaces, not ${quote(entry.name)}`);
  }
  const tag = identify({ id, name: entry.name, type }, vendorId);
  const name = tag?.name ?? entry.name;
  const parse = rawValueParser(labelOf({ id, name }), type);
  const values = Array.from(entry.values, (value) => {
    if (!isEnumName(type, value)) return parse(value);
    return tag?.enum && Object.hasOwn(tag.enum, value) ? parse(tag.enum[value]) : value;
  });
  return Object.freeze({ id, ...name && { name }, type, values: Object.freeze(values) });
}

/** Frozen copies, one for each id, in which every tag of the registry has its full name. */
export function checkEntries(contents: RawContents): RawContents {
  const own = contents.entries.find(({ name }) => OWN_TAGS.some((tag) => tag.name === name));
  const given = contents.vendorId ?? (own ? CAMHAL_VENDOR_ID : NO_VENDOR_ID);
  const vendorId = parseUnsigned("vendorId", given, 64);
  if (own && vendorId !== CAMHAL_VENDOR_ID) {
    throw illegalArgument(`${own.name} needs the vendor id ${CAMHAL_VENDOR_ID}, not ${vendorId}`);
  }
  const byId = new Map<number, RawEntry>();
  for (const given of contents.entries) {
    const entry = checkEntry(given, vendorId);
    if (byId.has(entry.id) && !isSameEntry(entry, byId.get(entry.id))) {
      throw illegalArgument(`${labelOf(entry)} is given twice, with different values`);
    }
    byId.set(entry.id, entry);
  }
  return {
    entries: [...byId.values()],
    vendorId: vendorId === NO_VENDOR_ID ? undefined : vendorId,
  };
}
