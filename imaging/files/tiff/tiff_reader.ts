// Reads TIFF directories from bytes that nobody vouches for: every offset and count is checked.

import { illegalArgument } from "../../../hal/errors.ts";
import { FIELD_TYPES, type FieldName, FIELDS, type FieldType } from "./tiff.ts";

const MAX_DIRECTORIES = 64;
const MAX_ENTRIES = 4096;
/** Enough for a linearization table, or an offset for each row of the largest image. */
const MAX_VALUES = 1 << 17;

const TYPE_OF_CODE = new Map(
  Object.entries(FIELD_TYPES).map(([type, { code }]) => [code as number, type as FieldType]),
);

/** BigTIFF differs in having 8-byte offsets and counts. */
const OFFSET_TYPE_OF_MAGIC: Record<string, "long" | "long8"> = {
  "II*\0": "long",
  "MM\0*": "long",
  "II+\0": "long8",
  "MM\0+": "long8",
};

const offsetTypeOf = (bytes: Uint8Array) =>
  OFFSET_TYPE_OF_MAGIC[String.fromCharCode(...bytes.subarray(0, 4))];

export function isTiff(bytes: Uint8Array): boolean {
  return offsetTypeOf(bytes) !== undefined;
}

export class TiffFile {
  readonly isLittleEndian: boolean;
  readonly offsetType: "long" | "long8";
  readonly view: DataView;

  constructor(bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (!isTiff(bytes)) throw illegalArgument("it is not a DNG file");
    this.offsetType = offsetTypeOf(bytes);
    this.isLittleEndian = bytes[0] === 0x49;
  }

  bytesAt(offset: number, length: number): Uint8Array {
    const isInside = Number.isInteger(offset) && Number.isInteger(length) && offset >= 0 &&
      length >= 0 && offset + length <= this.view.byteLength;
    if (!isInside) throw illegalArgument("it is cut short: it points to data past its end");
    return new Uint8Array(this.view.buffer, this.view.byteOffset + offset, length);
  }

  firstDirectory(): TiffDirectory {
    return new TiffDirectory(this, this.#firstOffset);
  }

  /** The first directory, and all that are chained to it or nested in it. */
  directories(): TiffDirectory[] {
    const found = new Map<number, TiffDirectory>();
    const visit = (offset: number, trail: readonly number[]) => {
      if (trail.includes(offset)) throw illegalArgument("its directories form a loop");
      if (found.has(offset)) return;
      if (found.size === MAX_DIRECTORIES) {
        throw illegalArgument(`it has over ${MAX_DIRECTORIES} directories`);
      }
      const directory = new TiffDirectory(this, offset);
      found.set(offset, directory);
      for (const next of new Set([...directory.numbers("SubIFDs") ?? [], directory.nextOffset])) {
        if (next !== 0) visit(next, [...trail, offset]);
      }
    };
    visit(this.#firstOffset, []);
    return [...found.values()];
  }

  get #firstOffset(): number {
    const { bytes } = FIELD_TYPES[this.offsetType];
    this.bytesAt(bytes, bytes);
    return this.read(this.offsetType, bytes);
  }

  /** The caller has checked that the value is inside the file. */
  read(type: FieldType, at: number): number {
    const { view, isLittleEndian } = this;
    switch (type) {
      case "short":
        return view.getUint16(at, isLittleEndian);
      case "sshort":
        return view.getInt16(at, isLittleEndian);
      case "long":
      case "ifd":
        return view.getUint32(at, isLittleEndian);
      case "long8":
      case "ifd8":
        return Number(view.getBigUint64(at, isLittleEndian));
      case "slong":
        return view.getInt32(at, isLittleEndian);
      case "rational":
        return this.read("long", at) / this.read("long", at + 4);
      case "srational":
        return this.read("slong", at) / this.read("slong", at + 4);
      case "float":
        return view.getFloat32(at, isLittleEndian);
      case "double":
        return view.getFloat64(at, isLittleEndian);
      default:
        return view.getUint8(at);
    }
  }
}

export class TiffDirectory {
  readonly file: TiffFile;
  readonly nextOffset: number;
  readonly #entryOffsets = new Map<number, number>();

  constructor(file: TiffFile, offset: number) {
    const { offsetType } = this.file = file;
    const countType = offsetType === "long" ? "short" : "long8";
    const [countBytes, offsetBytes] = [FIELD_TYPES[countType].bytes, FIELD_TYPES[offsetType].bytes];
    const entryBytes = 4 + 2 * offsetBytes;
    file.bytesAt(offset, countBytes);
    const entries = file.read(countType, offset);
    const end = offset + countBytes + entries * entryBytes;
    file.bytesAt(end, offsetBytes);
    if (entries > MAX_ENTRIES) {
      throw illegalArgument(`it has a directory of over ${MAX_ENTRIES} tags`);
    }
    for (let at = offset + countBytes; at < end; at += entryBytes) {
      this.#entryOffsets.set(file.read("short", at), at);
    }
    this.nextOffset = file.read(offsetType, end);
  }

  numbers(name: FieldName): number[] | undefined {
    const field = this.#locate(name);
    if (field === undefined) return undefined;
    const { type, count, offset } = field;
    if (count > MAX_VALUES) throw illegalArgument(`its ${name} has over ${MAX_VALUES} values`);
    const step = FIELD_TYPES[type].bytes;
    return Array.from({ length: count }, (_, index) => this.file.read(type, offset + index * step));
  }

  number(name: FieldName): number | undefined {
    return this.numbers(name)?.[0];
  }

  /** A size or a count. A field that is absent, with no `fallback`, is refused. */
  positiveInteger(name: FieldName, fallback?: number): number {
    const value = this.number(name) ?? fallback;
    if (value !== undefined && Number.isInteger(value) && value > 0) return value;
    throw illegalArgument(`its ${name} is ${value ?? "missing"}`);
  }

  bytes(name: FieldName): Uint8Array | undefined {
    const field = this.#locate(name);
    return field && this.file.bytesAt(field.offset, field.count * FIELD_TYPES[field.type].bytes);
  }

  /** The printable start of a text field. */
  text(name: FieldName): string | undefined {
    const text = new TextDecoder().decode(this.bytes(name)?.subarray(0, 128));
    return text.split(/\p{Cc}/u)[0].trim() || undefined;
  }

  child(name: FieldName): TiffDirectory | undefined {
    const offset = this.number(name);
    return offset ? new TiffDirectory(this.file, offset) : undefined;
  }

  #locate(name: FieldName): { type: FieldType; count: number; offset: number } | undefined {
    const { file, file: { offsetType } } = this;
    const entry = this.#entryOffsets.get(FIELDS[name][0]);
    if (entry === undefined) return undefined;
    const type = TYPE_OF_CODE.get(file.read("short", entry + 2));
    const count = file.read(offsetType, entry + 4);
    if (type === undefined || count === 0) return undefined;
    const length = count * FIELD_TYPES[type].bytes;
    const room = FIELD_TYPES[offsetType].bytes;
    const offset = length <= room ? entry + 4 + room : file.read(offsetType, entry + 4 + room);
    file.bytesAt(offset, length);
    return { type, count, offset };
  }
}
