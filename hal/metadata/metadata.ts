// Settings, results and characteristics. Immutable, so actors can pass one on without copying it.

import { illegalArgument, quote } from "../errors.ts";
import type { MetadataEntries, TagName, TagValue } from "./tag_types.ts";
import { requireTag } from "./tags.ts";
import { parseValue, type Value, valueToJson } from "./values.ts";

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
  readonly #values = new Map<string, Value>();

  constructor(entries: MetadataEntries | Metadata = {}) {
    this.#overlay(entries);
  }

  /**
   * Reads the JSON form. It also takes enums as numbers or in any letter case, numbers as strings,
   * a scalar in an array, and names without `android.`.
   */
  static fromJSON(json: unknown): Metadata {
    return new Metadata(json as MetadataEntries);
  }

  /** How many tags it holds. */
  get size(): number {
    return this.#values.size;
  }

  /** The tag's value, or undefined if it is absent. */
  get<K extends TagName>(name: K): TagValue<K> | undefined {
    const value = this.#values.get(name) ?? this.#values.get(requireTag(name).name);
    return value as TagValue<K> | undefined;
  }

  /** The tag's value. Throws if it is absent. */
  require<K extends TagName>(name: K): TagValue<K> {
    const value = this.get(name);
    if (value === undefined) throw illegalArgument(`${name} is missing`);
    return value;
  }

  has(name: TagName): boolean {
    return this.get(name) !== undefined;
  }

  /** The names of the tags it holds, in the order of their ids. */
  keys(): TagName[] {
    return ([...this.#values.keys()] as TagName[])
      .sort((a, b) => requireTag(a).id - requireTag(b).id);
  }

  /** A copy with `entries` laid over it. An `undefined` entry removes its tag. */
  with(entries: MetadataEntries | Metadata): Metadata {
    const copy = new Metadata(this);
    copy.#overlay(entries);
    return copy;
  }

  /** A copy that holds only the named tags. */
  pick(names: Iterable<TagName>): Metadata {
    const copy = new Metadata();
    for (const name of names) {
      const value = this.get(name);
      if (value !== undefined) copy.#values.set(requireTag(name).name, value as Value);
    }
    return copy;
  }

  /** Whether it holds every tag of `expected`, with the same value. */
  includes(expected: Metadata): boolean {
    for (const [name, value] of expected.#values) {
      const own = this.#values.get(name);
      if (own !== value && (own === undefined || String(own) !== String(value))) return false;
    }
    return true;
  }

  equals(other: Metadata): boolean {
    return this === other || (this.size === other.size && this.includes(other));
  }

  /** An object keyed by full tag name, which `fromJSON` reads back exactly. */
  toJSON(): Record<string, unknown> {
    return Object.fromEntries(
      this.keys().map((name) => [name, valueToJson(requireTag(name), this.#values.get(name)!)]),
    );
  }

  /** What `console.log` shows. */
  [Symbol.for("Deno.customInspect")](inspect: typeof Deno.inspect, options: object): string {
    return `Metadata ${inspect(this.toJSON(), options)}`;
  }

  #overlay(entries: MetadataEntries | Metadata): void {
    if (entries instanceof Metadata) {
      for (const [name, value] of entries.#values) this.#values.set(name, value);
      return;
    }
    if (Object.prototype.toString.call(entries) !== "[object Object]") {
      throw illegalArgument(`metadata is an object of keys and values, not ${quote(entries)}`);
    }
    for (const [name, input] of Object.entries(entries)) {
      const tag = requireTag(name);
      if (input === undefined) this.#values.delete(tag.name);
      else this.#values.set(tag.name, parseValue(tag, input));
    }
  }
}
