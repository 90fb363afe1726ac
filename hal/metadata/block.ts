// camera_metadata_t, little-endian: a header, a table of entries, then the payloads too large for it.

import { illegalArgument, inContext, quote } from "../errors.ts";
import { Metadata } from "./metadata.ts";
import { expectMetadata } from "./metadata_argument.ts";
import { areaBytes, PAYLOAD_TYPES } from "./payloads.ts";
import { hexId, isEnumName, labelOf, type RawEntry, TAG_TYPES } from "./raw_entry.ts";
import { NO_VENDOR_ID } from "./vendor_tags.ts";

export const BLOCK_VERSION = 1;
export const FLAG_SORTED = 1;

/** The header's 32-bit fields, in order. Padding and the vendor id follow. */
const HEADER_FIELDS = [
  "size",
  "version",
  "flags",
  "entry_count",
  "entry_capacity",
  "entries_start",
  "data_count",
  "data_capacity",
  "data_start",
] as const;

type Header = Record<typeof HEADER_FIELDS[number], number>;

const [HEADER_BYTES, VENDOR_ID_AT] = [48, 40];
const [ENTRY_BYTES, COUNT_AT, PAYLOAD_AT, TYPE_AT] = [16, 4, 8, 12];

/** How much of the data area the entries take. */
export function dataBytesOf(entries: readonly RawEntry[]): number {
  return entries.reduce((sum, { type, values }) => sum + areaBytes(type, values.length), 0);
}

/**
 * Writes a `camera_metadata_t`: sorted by tag, with no spare capacity.
 *
 * ```ts
 * import { Metadata } from "./metadata.ts";
 *
 * const block = encodeMetadata(new Metadata({ "android.jpeg.quality": 90 }));
 * console.assert(decodeMetadata(block).get("android.jpeg.quality") === 90);
 * ```
 */
export function encodeMetadata(metadata: Metadata): Uint8Array<ArrayBuffer> {
  const { entries, vendorId = NO_VENDOR_ID } = expectMetadata("encodeMetadata's argument", metadata)
    .toRaw();
  const dataStart = HEADER_BYTES + entries.length * ENTRY_BYTES;
  const dataBytes = dataBytesOf(entries);
  const header: Header = {
    size: dataStart + dataBytes,
    version: BLOCK_VERSION,
    flags: FLAG_SORTED,
    entry_count: entries.length,
    entry_capacity: entries.length,
    entries_start: HEADER_BYTES,
    data_count: dataBytes,
    data_capacity: dataBytes,
    data_start: dataStart,
  };
  const view = new DataView(new ArrayBuffer(header.size));
  HEADER_FIELDS.forEach((field, index) => view.setUint32(4 * index, header[field], true));
  view.setBigUint64(VENDOR_ID_AT, vendorId, true);
  let offset = 0;
  entries.forEach((entry, index) => {
    const at = HEADER_BYTES + index * ENTRY_BYTES;
    const taken = areaBytes(entry.type, entry.values.length);
    view.setUint32(at, entry.id, true);
    view.setUint32(at + COUNT_AT, entry.values.length, true);
    view.setUint8(at + TYPE_AT, TAG_TYPES.indexOf(entry.type));
    if (taken > 0) view.setUint32(at + PAYLOAD_AT, offset, true);
    writePayload(view, taken > 0 ? dataStart + offset : at + PAYLOAD_AT, entry);
    offset += taken;
  });
  return new Uint8Array(view.buffer);
}

function writePayload(view: DataView, at: number, entry: RawEntry): void {
  const { bytes, write } = PAYLOAD_TYPES[entry.type];
  entry.values.forEach((value, index) => {
    if (isEnumName(entry.type, value)) {
      throw illegalArgument(
        `${
          labelOf(entry)
        } holds ${value}, which Android 14 does not name; a block needs its number`,
      );
    }
    write(view, at + index * bytes, value);
  });
}

function readHeader(view: DataView): Header {
  const refuse = (cause: string): never => {
    throw illegalArgument(cause);
  };
  const length = view.byteLength;
  if (length < HEADER_BYTES) refuse(`truncated: ${length} bytes of a ${HEADER_BYTES}-byte header`);
  const header = Object.fromEntries(
    HEADER_FIELDS.map((field, index) => [field, view.getUint32(4 * index, true)]),
  ) as Header;
  const said = (field: keyof Header) => `${field} (${header[field]})`;
  if (header.version !== BLOCK_VERSION) refuse(`${said("version")} is not ${BLOCK_VERSION}`);
  if (header.size > length) refuse(`truncated: ${length} bytes of ${header.size}`);
  for (const part of ["entry", "data"] as const) {
    if (header[`${part}_count`] <= header[`${part}_capacity`]) continue;
    refuse(`${said(`${part}_count`)} is over ${said(`${part}_capacity`)}`);
  }
  if (header.entries_start < HEADER_BYTES) refuse(`${said("entries_start")} is in the header`);
  if (header.entries_start % 4 !== 0) refuse(`${said("entries_start")} is not a multiple of 4`);
  if (header.data_start % 8 !== 0) refuse(`${said("data_start")} is not a multiple of 8`);
  // Android's own validator leaves out the size of an entry here.
  if (header.entries_start + header.entry_capacity * ENTRY_BYTES > header.data_start) {
    refuse(`${said("entry_capacity")} takes the entries past ${said("data_start")}`);
  }
  if (header.data_start + header.data_capacity > header.size) {
    refuse(`${said("data_start")} and ${said("data_capacity")} end past ${said("size")}`);
  }
  return header;
}

function readEntries(view: DataView, header: Header): RawEntry[] {
  let unclaimed = header.data_capacity;
  return Array.from({ length: header.entry_count }, (_, index) => {
    const at = header.entries_start + index * ENTRY_BYTES;
    const [id, count, offset] = [0, COUNT_AT, PAYLOAD_AT].map((n) => view.getUint32(at + n, true));
    const refuse = (cause: string): never => {
      throw illegalArgument(`entry ${index} (tag ${hexId(id)}) ${cause}`);
    };
    const code = view.getUint8(at + TYPE_AT);
    const type = TAG_TYPES[code] ?? refuse(`has the unknown type ${code}`);
    const { bytes, read } = PAYLOAD_TYPES[type];
    const taken = areaBytes(type, count);
    if (count === 0 && offset !== 0) refuse(`has no values, but the offset ${offset}`);
    if (taken > 0 && offset % 8 !== 0) refuse(`has the offset ${offset}, not a multiple of 8`);
    if (taken > 0 && offset + taken > header.data_capacity) {
      refuse(`ends at byte ${offset + taken} of a data area of ${header.data_capacity}`);
    }
    // Entries that share one payload would let a small block ask for any amount of memory.
    unclaimed -= taken;
    if (unclaimed < 0) refuse("does not fit beside the others: their payloads overlap");
    const start = taken > 0 ? header.data_start + offset : at + PAYLOAD_AT;
    const values = Array.from({ length: count }, (_, n) => read(view, start + n * bytes));
    return { id, type, values };
  });
}

/** The bytes of any buffer or view. `what` names the argument in the message. */
export function expectBytes(what: string, given: Uint8Array | ArrayBuffer): Uint8Array {
  if (ArrayBuffer.isView(given)) {
    return new Uint8Array(given.buffer, given.byteOffset, given.byteLength);
  }
  if (given instanceof ArrayBuffer) return new Uint8Array(given);
  const hint = typeof given === "string" || (given as unknown) instanceof URL
    ? "; readMetadataFile takes a path, parseDump takes dump text, and Metadata.fromJSON parsed JSON"
    : "";
  throw illegalArgument(`${what} is a Uint8Array, not ${quote(given)}${hint}`);
}

/** Reads a `camera_metadata_t`, sorted or not, from bytes that need not be trusted. */
export function decodeMetadata(block: Uint8Array | ArrayBuffer): Metadata {
  const bytes = expectBytes("decodeMetadata's argument", block);
  return inContext("bad metadata block", () => {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    const entries = readEntries(view, readHeader(view));
    return Metadata.fromRaw({ entries, vendorId: view.getBigUint64(VENDOR_ID_AT, true) });
  });
}
