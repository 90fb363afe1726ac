// Reads a real phone's characteristics, in which any entry may be missing, malformed or of a newer Android.

import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName, TagValue } from "../../hal/metadata/tag_types.ts";

export class PhoneReader {
  readonly #metadata: Metadata;
  readonly #json: Record<string, unknown>;

  constructor(metadata: Metadata) {
    this.#metadata = metadata;
    this.#json = metadata.toJSON();
  }

  /** Nothing, if it does not fit its tag. */
  get<Key extends TagName>(key: Key): TagValue<Key> | undefined {
    try {
      return this.#metadata.get(key);
    } catch {
      return undefined;
    }
  }

  /** Its values as JSON has them, also those that have no name here. */
  list(key: TagName): (string | number | boolean)[] {
    return [this.#json[key] ?? []].flat() as string[];
  }
}
