// The run-time registry of tags: look-up by name or id, with a suggestion for a near miss.

import { illegalArgument, quote } from "../errors.ts";
import { nearestName } from "../input/names.ts";
import { TAG_TABLE } from "./tag_table.ts";
import { VENDOR_TAG_TABLE } from "./vendor_tags.ts";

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
  /** Whether `enum` is another tag's, as in a list of available modes. */
  readonly borrowsEnum?: boolean;
  readonly deprecated?: boolean;
  /** The Android that added it, if that is after 13. */
  readonly since?: number;
}

/** A tag that a vendor defines. Its full name is its section's, a dot, and `tagName`. */
export interface VendorTag {
  readonly tagId: number;
  readonly tagName: string;
  readonly tagType: TagType;
}

/** Vendor tags that belong together. */
export interface VendorTagSection {
  readonly sectionName: string;
  readonly tags: readonly VendorTag[];
}

function tagsOf(table: Record<string, Omit<Tag, "name">>): readonly Tag[] {
  return Object.freeze(Object.entries(table).map(([name, row]) => Object.freeze({ name, ...row })));
}

/** All of Android 14's tags. */
export const TAGS: readonly Tag[] = tagsOf(TAG_TABLE);

/** The tags that camhal adds to Android's. */
export const OWN_TAGS: readonly Tag[] = tagsOf(VENDOR_TAG_TABLE);

const leafOf = (name: string): string => name.slice(name.lastIndexOf(".") + 1);

export const sectionOf = (tag: Tag): string => tag.name.slice(0, tag.name.lastIndexOf("."));

/** camhal's own vendor tags, as a provider lists them. */
export const VENDOR_TAG_SECTIONS: readonly VendorTagSection[] = Object.freeze(
  Array.from(Map.groupBy(OWN_TAGS, sectionOf), ([sectionName, members]) => {
    const tags = members.map(({ id, name, type }) =>
      Object.freeze({ tagId: id!, tagName: leafOf(name), tagType: type })
    );
    return Object.freeze({ sectionName, tags: Object.freeze(tags) });
  }),
);

const PREFIX = "android.";
const KNOWN_TAGS = [...TAGS, ...OWN_TAGS];
const BY_NAME = new Map(KNOWN_TAGS.map((tag) => [tag.name, tag]));
const BY_ID = new Map(KNOWN_TAGS.map((tag) => [tag.id, tag]));
// Lists of keys are int32, so a vendor tag's id is negative there.
for (const tag of OWN_TAGS) BY_ID.set(tag.id! | 0, tag);

/** Finds one of Android's or camhal's tags by its id, or by its name with or without `android.`. */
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
  const names = KNOWN_TAGS.filter((tag) => tag.id !== null && !tag.deprecated)
    .map((tag) => tag.name);
  const shortNames = names.map((name) =>
    typed.includes(".") ? name.replace(PREFIX, "") : leafOf(name)
  );
  return names[shortNames.indexOf(nearestName(typed, shortNames)!)];
}
