// JSON for what typed values cannot hold. A known tag keeps its usual look as far as it can; any
// other entry is spelled out as { id, type, values }.

import { illegalArgument, quote } from "../errors.ts";
import { expectName } from "../input/names.ts";
import { elementOf, entryOf, looksNamed, rawValueOf } from "./entry_values.ts";
import {
  hexId,
  isEnumName,
  parseUnsigned,
  type RawContents,
  type RawEntry,
  type RawValue,
  rawValueParser,
  TAG_TYPES,
  tagOf,
} from "./raw_entry.ts";
import { requireTag, type Tag, type TagType } from "./tags.ts";
import { type Element, elementToJson, enumAt, isPair, parseElement, toNumber } from "./values.ts";

/** No tag has this name, because it has no section. */
export const VENDOR_ID_KEY = "vendorId";

const HEX_KEY = /^0x[\da-f]+$/i;

function toJson(type: TagType, element: Element): unknown {
  if (typeof element === "string") return element;
  const isFinite = typeof element !== "number" || Number.isFinite(element);
  return isFinite ? elementToJson({ type }, element) : String(element);
}

/** An entry's key and value. It goes by its id if it has no name, or if its name is `taken`. */
export function entryToJson(entry: RawEntry, taken: ReadonlySet<string>): [string, unknown] {
  const { id, name, type, values } = entry;
  const tag = tagOf(entry);
  if (tag?.type === type && !values.some((v) => isEnumName(type, v) || looksNamed(tag, v))) {
    const items = values.map((value, index) => toJson(type, elementOf(tag, value, index)));
    const isScalar = !tag.shape && tag.form !== "string" && items.length === 1;
    return [tag.name, isScalar ? items[0] : items];
  }
  const spelled = { type, values: values.map((value) => toJson(type, value)) };
  return name === undefined || taken.has(name)
    ? [hexId(id), spelled]
    : [name, { id: hexId(id), ...spelled }];
}

function valuesFromJson(tag: Tag, json: unknown): readonly RawValue[] {
  const isBareRational = tag.type === "rational" && !tag.shape && isPair(json) &&
    !Array.isArray(json[0]);
  const items: unknown[] = Array.isArray(json) && !isBareRational ? json : [json];
  const isText = typeof items[0] === "string" || !Array.isArray(json);
  if (tag.form === "string" && items.length === 1 && isText) {
    return entryOf(tag, parseElement(tag, items[0], 0)).values;
  }
  const parse = rawValueParser(tag.name, tag.type);
  return items.map((item, index) => {
    const names = enumAt(tag, index);
    const isNamed = toNumber(item) === undefined
      ? names !== undefined || tag.form === "boolean"
      : Object.hasOwn(names ?? {}, String(item).trim());
    return isNamed ? rawValueOf(tag, parseElement(tag, item, index)) : parse(item);
  });
}

function spelledEntry(key: string, json: Record<string, unknown>): RawEntry {
  for (const field of Object.keys(json)) {
    expectName(`field of ${key}:`, field, ["id", "type", "values"]);
  }
  const name = HEX_KEY.test(key) ? undefined : key;
  const id = json.id ?? (name === undefined ? key : requireTag(name).id);
  if (!Array.isArray(json.values)) {
    throw illegalArgument(`${key} takes an array as its values, not ${quote(json.values)}`);
  }
  return {
    id: Number(parseUnsigned(`the id of ${key}`, id, 32)),
    name,
    type: expectName(`type for ${key}:`, json.type, TAG_TYPES),
    values: json.values,
  };
}

function entryFromJson(key: string, json: unknown): RawEntry {
  if (typeof json === "object" && json !== null && !Array.isArray(json)) {
    return spelledEntry(key, json as Record<string, unknown>);
  }
  if (HEX_KEY.test(key) || /^(com|org|vendor)\./.test(key)) {
    throw illegalArgument(
      `unknown key ${
        quote(key)
      }; write a vendor's tag as {"id": ..., "type": ..., "values": [...]}`,
    );
  }
  const tag = requireTag(key);
  return { id: tag.id, name: tag.name, type: tag.type, values: valuesFromJson(tag, json) };
}

/** Lenient on values, but a key or an enum name must still be one that exists. */
export function contentsFromJson(json: object): RawContents {
  const { [VENDOR_ID_KEY]: vendorId, ...tags } = json as Record<string, unknown>;
  return {
    entries: Object.entries(tags).map(([key, value]) => entryFromJson(key, value)),
    vendorId: vendorId === undefined ? undefined : parseUnsigned(VENDOR_ID_KEY, vendorId, 64),
  };
}
