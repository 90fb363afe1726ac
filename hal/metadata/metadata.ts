// Settings, results and characteristics. Immutable, so actors can pass one on without copying it.

import { illegalArgument, quote } from "../errors.ts";
import { expectInstance, expectList, expectObject } from "../input/arguments.ts";
import { checkEntries, entryOf, exactValueOf, valueOf } from "./entry_values.ts";
import { isSameEntry, type RawContents, type RawEntry, tagOf } from "./raw_entry.ts";
import { contentsFromJson, entryToJson, VENDOR_ID_KEY } from "./raw_json.ts";
import type { MetadataEntries, TagName, TagValue } from "./tag_types.ts";
import { OWN_TAGS, requireTag } from "./tags.ts";
import { int64ToJson, parseValue, type Value, valueToJson } from "./values.ts";
import { CAMHAL_VENDOR_ID, isVendorTag, NO_VENDOR_ID } from "./vendor_tags.ts";

/**
 * A set of tags and their values. The compiler checks keys and values, and so does the run time.
 *
 * ```ts
 * const settings = new Metadata({ "android.control.aeMode": "OFF" })
 *   .with({ "android.sensor.exposureTime": 10_000_000 });
 * console.assert(settings.get("android.sensor.exposureTime") === 10_000_000n);
 * ```
 */
export class Metadata {
  #values = new Map<string, Value>();
  /** By id, what came from outside and no typed value stands for exactly. Seldom there. */
  #raw: Map<number, RawEntry> | undefined;
  #vendorId: bigint | undefined;

  constructor(entries: MetadataEntries | Metadata = {}) {
    this.#overlay(entries);
  }

  /**
   * Reads the JSON form. It also takes enums as numbers or in any letter case, numbers as strings,
   * a scalar in an array, and names without `android.`. With `lenient` it takes all that a block
   * can hold, such as vendor tags and values that do not fit their tag.
   */
  static fromJSON(json: unknown, options: { lenient?: boolean } = {}): Metadata {
    if (!options?.lenient) return new Metadata(json as MetadataEntries);
    return Metadata.fromRaw(contentsFromJson(expectEntries(json)));
  }

  /** Takes entries as a block stores them, whether or not their values fit their tags. */
  static fromRaw(contents: RawContents): Metadata {
    const metadata = new Metadata();
    const { entries, vendorId } = checkEntries(expectRawContents(contents));
    for (const entry of entries) {
      const value = exactValueOf(entry);
      if (value === undefined) (metadata.#raw ??= new Map()).set(entry.id, entry);
      else metadata.#values.set(entry.name!, value);
    }
    if (metadata.#raw || !metadata.#holdsOwnTags()) metadata.#vendorId = vendorId;
    return metadata;
  }

  /** How many tags it holds. */
  get size(): number {
    return this.#values.size + (this.#raw?.size ?? 0);
  }

  /** Whose vendor tags it holds, as a block's `vendor_id` says. */
  get vendorId(): bigint | undefined {
    return this.#holdsOwnTags() ? CAMHAL_VENDOR_ID : this.#vendorId;
  }

  /** The tag's value, or undefined if it is absent. Throws if what was read does not fit the tag. */
  get<K extends TagName>(name: K): TagValue<K> | undefined {
    const value = this.#values.get(name) ?? this.#values.get(requireTag(name).name);
    const entry = value === undefined ? this.#rawEntry(name) : undefined;
    return (entry ? valueOf(requireTag(name), entry) : value) as TagValue<K> | undefined;
  }

  /** The tag's value. Throws if it is absent. */
  require<K extends TagName>(name: K): TagValue<K> {
    const value = this.get(name);
    if (value === undefined) throw illegalArgument(`${name} is missing`);
    return value;
  }

  has(name: TagName): boolean {
    return this.#values.has(requireTag(name).name) || this.#rawEntry(name) !== undefined;
  }

  /** The names of Android's and camhal's tags that it holds, in the order of their ids. */
  keys(): TagName[] {
    const names = [...this.#values.keys()];
    for (const entry of this.#raw?.values() ?? []) if (tagOf(entry)) names.push(entry.name!);
    return (names as TagName[]).sort((a, b) => requireTag(a).id - requireTag(b).id);
  }

  /** A copy with `entries` laid over it. An `undefined` entry removes its tag. */
  with(entries: MetadataEntries | Metadata): Metadata {
    const copy = new Metadata(this);
    copy.#overlay(entries);
    return copy;
  }

  /** A copy that holds only the named tags. */
  pick(names: Iterable<TagName>): Metadata {
    if (typeof names !== "object" || !names?.[Symbol.iterator]) {
      expectList("pick's argument", names, '["android.jpeg.quality"]');
    }
    const copy = new Metadata();
    for (const name of names) {
      const tag = requireTag(name);
      const value = this.#values.get(tag.name);
      const entry = this.#rawEntry(name);
      if (value !== undefined) copy.#values.set(tag.name, value);
      else if (entry) (copy.#raw ??= new Map()).set(tag.id, entry);
    }
    return copy;
  }

  /** Whether it holds every tag of `expected`, with the same value. */
  includes(expected: Metadata): boolean {
    expectInstance("the argument of includes", expected, Metadata);
    if (this.#raw || expected.#raw) {
      const own = new Map(this.toRaw().entries.map((entry) => [entry.id, entry]));
      const isSameVendor = this.#tagVendor() === expected.#tagVendor();
      return expected.toRaw().entries.every((entry) =>
        isSameEntry(entry, own.get(entry.id)) && (isSameVendor || !isVendorTag(entry.id))
      );
    }
    for (const [name, value] of expected.#values) {
      const own = this.#values.get(name);
      if (own !== value && (own === undefined || String(own) !== String(value))) return false;
    }
    return true;
  }

  equals(other: Metadata): boolean {
    if (other === undefined || other === null) {
      expectInstance("the argument of equals", other, Metadata);
    }
    return this === other || (this.size === other.size && this.includes(other));
  }

  /** Every entry as a block stores it, in the order of the ids. */
  toRaw(): RawContents {
    const typed = Array.from(this.#values, ([name, value]) => entryOf(requireTag(name), value));
    const entries = [...typed, ...this.#raw?.values() ?? []].sort((a, b) => a.id - b.id);
    return { entries, vendorId: this.vendorId };
  }

  /** An object keyed by full tag name, which `fromJSON` reads back exactly, if need be leniently. */
  toJSON(): Record<string, unknown> {
    const fields: [id: number, key: string, json: unknown][] = [];
    if (this.#vendorId !== undefined && !this.#holdsOwnTags()) {
      fields.push([-1, VENDOR_ID_KEY, int64ToJson(this.#vendorId)]);
    }
    for (const [name, value] of this.#values) {
      const tag = requireTag(name);
      fields.push([tag.id, name, valueToJson(tag, value)]);
    }
    const taken = new Set<string>();
    for (const entry of this.#raw?.values() ?? []) {
      const [key, json] = entryToJson(entry, taken);
      fields.push([entry.id, key, json]);
      taken.add(key);
    }
    return Object.fromEntries(fields.sort((a, b) => a[0] - b[0]).map(([, ...field]) => field));
  }

  /** What `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    return `Metadata ${inspect(this.toJSON(), options)}`;
  }

  #rawEntry(name: string): RawEntry | undefined {
    const entry = this.#raw?.get(requireTag(name).id);
    // Another vendor may use the id of one of camhal's tags.
    return entry && entry.name === requireTag(name).name ? entry : undefined;
  }

  #holdsOwnTags(): boolean {
    return OWN_TAGS.some((tag) => this.has(tag.name as TagName));
  }

  /** The `vendor_id` that its vendor tags need, or undefined if it holds none. */
  #tagVendor(): bigint | undefined {
    if (this.#holdsOwnTags()) return CAMHAL_VENDOR_ID;
    return this.#raw?.keys().some(isVendorTag) ? this.#vendorId ?? NO_VENDOR_ID : undefined;
  }

  #expectVendor(vendorId: bigint | undefined): void {
    if (vendorId === undefined || (this.#tagVendor() ?? vendorId) === vendorId) return;
    throw illegalArgument("metadata cannot hold the tags of two vendors; pick the ones to keep");
  }

  #dropRaw(name: string): void {
    if (this.#rawEntry(name)) this.#raw!.delete(requireTag(name).id);
  }

  #overlayRaw(other: Metadata): void {
    const vendorId = other.#tagVendor();
    this.#expectVendor(vendorId);
    const needed = vendorId ?? this.#tagVendor() ?? other.#vendorId ?? this.#vendorId;
    this.#vendorId = needed === NO_VENDOR_ID ? undefined : needed;
    for (const name of other.#values.keys()) this.#dropRaw(name);
    for (const entry of other.#raw?.values() ?? []) {
      if (entry.name !== undefined) this.#values.delete(entry.name);
      (this.#raw ??= new Map()).set(entry.id, entry);
    }
  }

  #overlay(entries: MetadataEntries | Metadata): void {
    if (entries instanceof Metadata) {
      if (this.#raw || entries.#raw || entries.#vendorId !== undefined) this.#overlayRaw(entries);
      if (this.#values.size === 0) this.#values = new Map(entries.#values);
      else entries.#values.forEach((value, name) => this.#values.set(name, value));
      return;
    }
    for (const [name, input] of Object.entries(expectEntries(entries))) {
      const tag = requireTag(name);
      if (this.#raw) {
        if (input !== undefined && isVendorTag(tag.id)) this.#expectVendor(CAMHAL_VENDOR_ID);
        this.#dropRaw(name);
      }
      if (input === undefined) this.#values.delete(tag.name);
      else this.#values.set(tag.name, parseValue(tag, input));
    }
  }
}

function expectEntries(input: unknown): object {
  if (Object.prototype.toString.call(input) === "[object Object]") return input as object;
  const hint = input instanceof Map
    ? "; Object.fromEntries makes one of it"
    : typeof input === "string" && input.trimStart().startsWith("{")
    ? "; JSON.parse makes one of it"
    : "";
  throw illegalArgument(`metadata is an object of keys and values, not ${quote(input)}${hint}`);
}

function expectRawContents(contents: RawContents): RawContents {
  const example = '{ id: 0x70004, type: "byte", values: [90] }';
  const { entries } = expectObject("fromRaw's argument", contents, `{ entries: [${example}] }`);
  for (const entry of expectList("entries", entries, `[${example}]`)) {
    const { values } = expectObject("an entry", entry, example);
    if (!values?.[Symbol.iterator]) expectList("an entry's values", values, "[90]");
  }
  return contents;
}
