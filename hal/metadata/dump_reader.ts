// Reads Android's dump text. The entry parser works from any line of a longer text, such as a whole
// dumpsys, and looks at each line once.

import { illegalArgument, inContext, quote } from "../errors.ts";
import { expectName, suggestion } from "../input/names.ts";
import { printsNames } from "./dump_writer.ts";
import { identify } from "./entry_values.ts";
import { Metadata } from "./metadata.ts";
import {
  isEnumName,
  labelOf,
  parseUnsigned,
  type RawEntry,
  type RawValue,
  rawValueParser,
  TAG_TYPES,
} from "./raw_entry.ts";

const BLOCK_HEAD = /^\s*Dumping camera metadata array[:.]\s*(\d*)/;
const BLOCK_DETAIL = /^\s*(?:$|Version: \d|\(\d+ entries and|Vendor id:\s*(\S+)\s*$)/;
const ENTRY_HEAD = /^\s*(\S+)\s+\(([\da-f]{1,8})\):\s*(\w+)\[(\d+)\]\s*$/i;
/** Newer versions follow each id in a list of keys with its name. */
const KEY_NAME = /(?<=\d) ?[([][\w.-]+[)\]]/g;

/** How to read entries. */
export interface DumpOptions {
  /**
   * Keeps a name that a known tag's enum lacks, as a newer Android prints, and does not refuse it.
   * Default: only under Android's header. Text without one may have been typed, and mistyped.
   */
  readonly keepsUnknownNames?: boolean;
}

function valueParser(
  head: Omit<RawEntry, "values">,
  options: DumpOptions,
): (word: string) => RawValue {
  const tag = identify(head);
  const parse = rawValueParser(labelOf(head), head.type);
  const names = tag?.enum ?? {};
  const byCapitals = new Map(Object.keys(names).map((name) => [name.toUpperCase(), names[name]]));
  return (word) => {
    if (head.type === "rational") return parse(word.replace(/^\(|\)$/g, ""));
    const isName = isEnumName(head.type, word);
    // Android names every value that equals an enumerator: a stream's format 1, RGBA, is "INPUT".
    // Where it prints names, "90" is one.
    const named = isName || (tag && printsNames(tag))
      ? byCapitals.get(word.toUpperCase())
      : undefined;
    if (named !== undefined || !isName) return parse(named ?? word);
    if (tag === undefined || options.keepsUnknownNames) return word;
    if (tag.enum === undefined) return parse(word);
    throw illegalArgument(
      `${tag.name} has no value ${quote(word)}; ${suggestion(word, Object.keys(names))}`,
    );
  };
}

function skipBlanks(lines: readonly string[], from: number): number {
  let at = from;
  while (lines[at]?.trim() === "") at++;
  return at;
}

function wordsOf(line: string | undefined): string[] | undefined {
  const text = line?.trim();
  if (!text?.startsWith("[") || !text.endsWith("]")) return undefined;
  return text.slice(1, -1).replace(KEY_NAME, "").match(/\([^()]*\)|\S+/g) ?? [];
}

/** The entry whose head is `lines[start]`, if that is one, and the index of the line after it. */
function parseDumpEntry(
  lines: readonly string[],
  start: number,
  options: DumpOptions = {},
): { entry: RawEntry; end: number } | undefined {
  const match = ENTRY_HEAD.exec(lines[start] ?? "");
  if (match === null) return undefined;
  const [, printedName, hex, typeName, count] = match;
  const place = (index: number) => `line ${index + 1}`;
  const head = {
    id: parseInt(hex, 16),
    name: printedName.endsWith(".unknownTag") ? undefined : printedName,
    type: inContext(place(start), () => expectName("type", typeName, TAG_TYPES)),
  };
  const parse = inContext(place(start), () => valueParser(head, options));
  const values: RawValue[] = [];
  let end = start + 1;
  while (values.length < Number(count)) {
    const at = skipBlanks(lines, end);
    const words = wordsOf(lines[at]);
    if (words === undefined) break;
    inContext(place(at), () => words.forEach((word) => values.push(parse(word))));
    end = at + 1;
  }
  if (values.length !== Number(count)) {
    throw illegalArgument(
      `${place(start)}: ${labelOf(head)} is ${head.type}[${count}], but has ${values.length} ` +
        `value${values.length === 1 ? "" : "s"} in [ ] below it`,
    );
  }
  return { entry: { ...head, values }, end };
}

/** Whether a line opens a block's dump. */
export function isDumpHeader(line: string): boolean {
  return BLOCK_HEAD.test(line);
}

/** Whether a line is one that only a dump has. */
export function isDumpLine(line: string): boolean {
  return isDumpHeader(line) || ENTRY_HEAD.test(line);
}

/**
 * Reads the block that starts at `lines[start]`, with its header or without, up to the first line
 * that is no part of it, whose index is `end`.
 */
export function parseDumpBlock(
  lines: readonly string[],
  start: number,
  options: DumpOptions = {},
): { metadata: Metadata; end: number } {
  const header = BLOCK_HEAD.exec(lines[start] ?? "");
  let end = header ? start + 1 : start;
  let vendorId: bigint | undefined;
  for (; end < lines.length; end++) {
    const detail = BLOCK_DETAIL.exec(lines[end]);
    if (detail === null) break;
    if (detail[1]) vendorId = parseUnsigned(`line ${end + 1}: the vendor id`, detail[1], 64);
  }
  const entries: RawEntry[] = [];
  options = { keepsUnknownNames: options.keepsUnknownNames ?? header !== null };
  for (let next; (next = parseDumpEntry(lines, end, options)); end = skipBlanks(lines, next.end)) {
    entries.push(next.entry);
  }
  if (entries.length < Number(header?.[1])) {
    throw illegalArgument(
      `line ${Math.min(end + 1, lines.length)}: the dump breaks off after ${entries.length} of ` +
        `${header![1]} entries; to read part of one, leave out its first line`,
    );
  }
  return { metadata: Metadata.fromRaw({ entries, vendorId }), end };
}

/** Reads the dump of one block. Other text may stand before and after it. */
export function parseDump(text: string, options: DumpOptions = {}): Metadata {
  if (typeof text !== "string") {
    throw illegalArgument(
      `parseDump takes text, not ${
        quote(text)
      }; parseMetadata takes a file's bytes, and readMetadataFile its path`,
    );
  }
  const lines = text.split(/\r\n?|\n/);
  const blocks = lines.filter(isDumpHeader).length;
  if (blocks > 1) throw illegalArgument(`it holds ${blocks} blocks of metadata; cut out one`);
  const first = lines.findIndex(isDumpLine);
  if (first < 0) throw illegalArgument("it has no line of a metadata dump");
  let start = first;
  while (start > 0 && !blocks && BLOCK_DETAIL.test(lines[start - 1])) start--;
  const { metadata, end } = parseDumpBlock(lines, start, options ?? {});
  // Values outside the block belong to an entry whose head is damaged or whose count is too small.
  const hasValues = (line: string) => Boolean(wordsOf(line)?.length);
  const isCut = hasValues(lines[end] ?? "") || lines.slice(end).some(isDumpLine) ||
    (!blocks && end < lines.length);
  const stray = isCut ? end : blocks ? -1 : lines.slice(0, start).findIndex(hasValues);
  if (stray < 0) return metadata;
  throw illegalArgument(
    `line ${stray + 1}: expected an entry such as "android.jpeg.quality (70004): byte[1]", ` +
      `not ${quote(lines[stray].trim())}`,
  );
}
