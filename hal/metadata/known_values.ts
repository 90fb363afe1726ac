// A newer Android or a vendor adds values to a known tag. One such value must not hide the others.

import { elementOf, exactValueOf } from "./entry_values.ts";
import { Metadata } from "./metadata.ts";
import { isEnumName, type RawEntry, type RawValue, tagOf } from "./raw_entry.ts";
import type { TagName } from "./tag_types.ts";
import type { Tag } from "./tags.ts";
import { enumAt } from "./values.ts";

/** A value that its tag has no meaning for: a name from a newer Android, or a bare number. */
export interface UnknownValue {
  readonly key: TagName;
  readonly value: string | number | bigint;
}

function isUnknown(tag: Tag, value: RawValue, index: number): value is UnknownValue["value"] {
  if (isEnumName(tag.type, value)) return true;
  const needsName = tag.form === "boolean" || (tag.form !== "openEnum" && enumAt(tag, index));
  return Boolean(needsName) && elementOf(tag, value, index) === value;
}

/** How many values stand or fall together: one of a list, a row of a table, or else all. */
function rowLengthOf({ shape = [] }: Tag, count: number): number {
  if (!shape.includes("n")) return count;
  return shape.reduce<number>((length, size) => size === "n" ? length : length * size, 1);
}

/** An unknown value goes with its row. A tag of fixed length that holds one goes whole. */
export function splitUnknownValues(
  metadata: Metadata,
): { known: Metadata; unknown: UnknownValue[] } {
  const unknown: UnknownValue[] = [];
  const { entries, vendorId } = metadata.toRaw();
  const kept = entries.flatMap((entry): RawEntry[] => {
    const tag = tagOf(entry);
    if (tag === undefined || exactValueOf(entry) !== undefined) return [entry];
    const rowOf = (index: number) => Math.floor(index / rowLengthOf(tag, entry.values.length));
    const lostRows = new Set<number>();
    entry.values.forEach((value, index) => {
      if (!isUnknown(tag, value, index)) return;
      unknown.push({ key: tag.name as TagName, value });
      lostRows.add(rowOf(index));
    });
    if (lostRows.size > 0 && !tag.shape?.includes("n")) return [];
    return [{ ...entry, values: entry.values.filter((_, index) => !lostRows.has(rowOf(index))) }];
  });
  const known = unknown.length > 0 ? Metadata.fromRaw({ entries: kept, vendorId }) : metadata;
  return { known, unknown };
}
