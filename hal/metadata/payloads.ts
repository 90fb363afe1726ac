// How each of the six types lies in a block's bytes.

import { nanOf, nanWithBits, type RawValue } from "./raw_entry.ts";
import type { Rational } from "./tag_types.ts";
import type { TagType } from "./tags.ts";

interface PayloadType {
  readonly bytes: number;
  read(view: DataView, at: number): RawValue;
  write(view: DataView, at: number, value: RawValue): void;
}

export const PAYLOAD_TYPES: Readonly<Record<TagType, PayloadType>> = {
  byte: {
    bytes: 1,
    read: (view, at) => view.getUint8(at),
    write: (view, at, value) => view.setUint8(at, value as number),
  },
  int32: {
    bytes: 4,
    read: (view, at) => view.getInt32(at, true),
    write: (view, at, value) => view.setInt32(at, value as number, true),
  },
  float: {
    bytes: 4,
    read(view, at) {
      const value = view.getFloat32(at, true);
      return Number.isNaN(value) ? nanWithBits("float", BigInt(view.getUint32(at, true))) : value;
    },
    write(view, at, value) {
      const nan = nanOf("float", value);
      if (nan) view.setUint32(at, Number(nan.bits), true);
      else view.setFloat32(at, value as number, true);
    },
  },
  int64: {
    bytes: 8,
    read: (view, at) => view.getBigInt64(at, true),
    write: (view, at, value) => view.setBigInt64(at, value as bigint, true),
  },
  double: {
    bytes: 8,
    read(view, at) {
      const value = view.getFloat64(at, true);
      return Number.isNaN(value) ? nanWithBits("double", view.getBigUint64(at, true)) : value;
    },
    write(view, at, value) {
      const nan = nanOf("double", value);
      if (nan) view.setBigUint64(at, nan.bits, true);
      else view.setFloat64(at, value as number, true);
    },
  },
  rational: {
    bytes: 8,
    read: (view, at) => [view.getInt32(at, true), view.getInt32(at + 4, true)],
    write(view, at, value) {
      (value as Rational).forEach((part, index) => view.setInt32(at + 4 * index, part, true));
    },
  },
};

/** What a payload takes of the data area, with its padding: nothing if it fits in its entry. */
export function areaBytes(type: TagType, count: number): number {
  const bytes = count * PAYLOAD_TYPES[type].bytes;
  return bytes <= 4 ? 0 : Math.ceil(bytes / 8) * 8;
}
