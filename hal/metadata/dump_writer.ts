// Metadata as Android prints it, so that it can be compared line by line with a phone's dumpsys.

import { BLOCK_VERSION, dataBytesOf, FLAG_SORTED } from "./block.ts";
import { looksNamed, nameIn } from "./entry_values.ts";
import type { Metadata } from "./metadata.ts";
import { expectMetadata } from "./metadata_argument.ts";
import { isReal, nanOf, type RawEntry, type RawValue, type RealType, tagOf } from "./raw_entry.ts";
import { findTag, sectionOf, type Tag, type TagType } from "./tags.ts";
import { isVendorTag } from "./vendor_tags.ts";

const VALUES_PER_LINE: Record<TagType, number> = {
  byte: 16,
  int32: 4,
  float: 8,
  int64: 2,
  double: 4,
  rational: 2,
};

/** Android names only a byte's or an int32's values, and only from the tag's own enum. */
export function printsNames(tag: Tag): boolean {
  return tag.type !== "int64" && !tag.borrowsEnum && !isVendorTag(tag.id!);
}

/** C's "%.8f", from which `toFixed` differs in ties, in -0 and from 1e21 up. */
function formatReal(type: RealType, value: RawValue): string {
  const nan = nanOf(type, value);
  if (nan) return nan.isNegative ? "-nan" : "nan";
  const sign = (value as number) < 0 || Object.is(value, -0) ? "-" : "";
  const size = Math.abs(value as number);
  if (size === Infinity) return `${sign}inf`;
  if (size >= 1e21) return `${sign}${BigInt(size)}.00000000`;
  // The ties are the odd multiples of 1/512. Every other one ends in 25, and goes down to the even 2.
  return sign + ((size * 512) % 4 === 1 ? size.toFixed(9).slice(0, -1) : size.toFixed(8));
}

function formatValue(tag: Tag | undefined, type: TagType, value: RawValue): string {
  if (isReal(type)) return formatReal(type, value);
  if (typeof value === "object") return `(${value[0]} / ${value[1]})`;
  if (tag === undefined || !printsNames(tag)) return String(value);
  return nameIn(tag.enum, value) ?? (looksNamed(tag, value) ? `+${value}` : String(value));
}

function unknownName(id: number): string {
  const first = isVendorTag(id) ? undefined : findTag(id & ~0xffff);
  return `${first ? sectionOf(first) : "unknownSection"}.unknownTag`;
}

function formatEntry(entry: RawEntry): string {
  const { id, name = unknownName(id), type, values } = entry;
  const tag = tagOf(entry);
  let text = `  ${name} (${id.toString(16).padStart(5, "0")}): ${type}[${values.length}]\n`;
  for (let at = 0; at < values.length; at += VALUES_PER_LINE[type]) {
    const line = values.slice(at, at + VALUES_PER_LINE[type]);
    text += `    [${line.map((value) => formatValue(tag, type, value)).join(" ")} ]\n`;
  }
  return text;
}

/** Android's dump of the sorted, compact block, with a line added for another vendor's id. */
export function formatDump(metadata: Metadata): string {
  const { entries, vendorId } = expectMetadata("formatDump's argument", metadata).toRaw();
  const [count, bytes] = [entries.length, dataBytesOf(entries)];
  const isImplied = entries.some((entry) => isVendorTag(entry.id) && tagOf(entry));
  return `Dumping camera metadata array: ${count} / ${count} entries, ` +
    `${bytes} / ${bytes} bytes of extra data.\n` +
    `  Version: ${BLOCK_VERSION}, Flags: ${FLAG_SORTED.toString(16).padStart(8, "0")}\n` +
    (vendorId === undefined || isImplied ? "" : `  Vendor id: ${vendorId}\n`) +
    entries.map(formatEntry).join("");
}
