// The run-time registry of tags: look-up by name or id, with a suggestion for a near miss.

import { illegalArgument, quote } from "../errors.ts";
import { nearestName } from "../names.ts";
import { TAG_TABLE } from "./tag_table.ts";

/** The storage type of a tag's values. */
export type TagType = "byte" | "int32" | "float" | "int64" | "double" | "rational";

/** What the registry knows of a tag. */
export interface Tag {
  readonly name: string;
  /** Null for a key that exists only in the Java framework. */
  readonly id: number | null;
  readonly type: TagType;
  /** Where it appears: in requests, in results, in characteristics. */
  readonly kinds: readonly ("controls" | "dynamic" | "static")[];
  /** Its dimensions, with "n" for one that varies. Absent for a single value. */
  readonly shape?: readonly (number | "n")[];
  /**
   * How values read where type and enum do not say it all. `openEnum` has plain numbers beside its
   * names, `configurations` names only every fourth value, and `numbers` names none.
   */
  readonly form?: "boolean" | "string" | "openEnum" | "configurations" | "numbers";
  readonly enum?: Readonly<Record<string, number>>;
  readonly deprecated?: boolean;
}

/** All of Android 13's tags. */
export const TAGS: readonly Tag[] = Object.freeze(
  Object.entries(TAG_TABLE).map(([name, row]) => Object.freeze({ name, ...row })),
);

const PREFIX = "android.";
const BY_NAME = new Map(TAGS.map((tag) => [tag.name, tag]));
const BY_ID = new Map(TAGS.map((tag) => [tag.id, tag]));

/** Finds a tag by its id, or by its name with or without `android.`. */
export function findTag(key: string | number): Tag | undefined {
  return typeof key === "number" ? BY_ID.get(key) : BY_NAME.get(key) ?? BY_NAME.get(PREFIX + key);
}

/** The tag of that name, if metadata can hold it. */
export function requireTag(name: string): Tag & { id: number } {
  const tag = findTag(name);
  if (tag === undefined) {
    throw illegalArgument(`unknown key ${quote(name)}; did you mean ${nearestTag(name)}?`);
  }
  if (tag.id === null) {
    throw illegalArgument(
      `${tag.name} exists only in the Java framework; the nearest HAL key is ${nearestTag(name)}`,
    );
  }
  return tag as Tag & { id: number };
}

function nearestTag(name: string): string {
  const typed = String(name).replace(PREFIX, "");
  const shortNames = TAGS.filter((tag) => tag.id !== null && !tag.deprecated)
    .map((tag) => tag.name.slice(PREFIX.length));
  if (typed.includes(".")) return PREFIX + nearestName(typed, shortNames);
  const leafOf = (shortName: string) => shortName.slice(shortName.lastIndexOf(".") + 1);
  const leaf = nearestName(typed, shortNames.map(leafOf));
  return PREFIX + shortNames.find((shortName) => leafOf(shortName) === leaf);
}
