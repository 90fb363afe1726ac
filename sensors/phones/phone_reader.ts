// Reads a real phone's characteristics, in which any entry may be missing, malformed or of a newer Android.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { splitUnknownValues, type UnknownValue } from "../../hal/metadata/known_values.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { TagName, TagValue } from "../../hal/metadata/tag_types.ts";

const SCENE_MODES = "android.control.availableSceneModes";
const SCENE_OVERRIDES = "android.control.sceneModeOverrides";

/** The overrides have a row for each scene mode, so a mode that is dropped takes its row along. */
function overridesLeft(given: Metadata, unknown: readonly UnknownValue[]): Metadata {
  const dropped = unknown.filter(({ key }) => key === SCENE_MODES).map(({ value }) => value);
  if (dropped.length === 0) return new Metadata();
  const [modes] = given.pick([SCENE_MODES]).toRaw().entries;
  const entries = given.pick([SCENE_OVERRIDES]).toRaw().entries.map((entry) => ({
    ...entry,
    values: rowsOf(entry.values, 3).filter((_, at) => !dropped.includes(modes.values[at] as number))
      .flat(),
  }));
  return Metadata.fromRaw({ entries });
}

export class PhoneReader {
  /** The characteristics less their unknown values. All reading is from these. */
  readonly known: Metadata;
  readonly #unknown: readonly UnknownValue[];
  readonly #json: Record<string, unknown>;

  constructor(metadata: Metadata) {
    const { known, unknown } = splitUnknownValues(metadata);
    this.known = known.with(overridesLeft(metadata, unknown));
    this.#unknown = unknown;
    this.#json = this.known.toJSON();
  }

  /** Each value that was dropped, after its key. */
  get dropped(): string[] {
    return this.#unknown.map(({ key, value }) => `${key.replace("android.", "")} ${value}`);
  }

  /** Whether the key holds a name that a newer Android gave, which is no fault of the phone's. */
  hasNewerName(key: TagName): boolean {
    return this.#unknown.some((one) => one.key === key && typeof one.value === "string");
  }

  /** Nothing, if it does not fit its tag. */
  get<Key extends TagName>(key: Key): TagValue<Key> | undefined {
    try {
      return this.known.get(key);
    } catch {
      return undefined;
    }
  }

  /** Its values as JSON has them, also where their count is wrong. */
  list(key: TagName): (string | number | boolean)[] {
    return [this.#json[key] ?? []].flat() as string[];
  }
}
