// Writes little-endian TIFF directories.

import { roundUp } from "../../../hal/geometry.ts";
import { FIELD_TYPES, type FieldName, FIELDS, type FieldType } from "./tiff.ts";

type Scalar = number | readonly [numerator: number, denominator: number];

/** A field that holds the offset of something else in the file. */
type Link = { readonly directory: Directory } | { readonly data: Uint8Array };

/** An undefined field is left out. */
export type Directory = {
  readonly [Name in FieldName]?: number | string | ArrayLike<Scalar> | Link;
};

const ENTRY_BYTES = 12;

/** The nearest fraction whose terms fit 31 bits, by continued fractions. */
function fractionOf(value: number): readonly [number, number] {
  let [numerator, denominator, lastNumerator, lastDenominator] = [1, 0, 0, 1];
  for (let rest = Math.abs(value);; rest = 1 / (rest % 1)) {
    const whole = Math.floor(rest);
    const next = [whole * numerator + lastNumerator, whole * denominator + lastDenominator];
    if (!(Math.max(...next) < 2 ** 31)) break;
    [lastNumerator, lastDenominator, numerator, denominator] = [numerator, denominator, ...next];
    if (Math.abs(numerator / denominator - Math.abs(value)) <= Math.abs(value) * 1e-7) break;
  }
  return [Math.sign(value) * numerator, denominator || 1];
}

function encode(type: FieldType, value: number | string | ArrayLike<Scalar>): Uint8Array {
  if (typeof value === "string") {
    return new TextEncoder().encode(value + (type === "ascii" ? "\0" : ""));
  }
  const values = typeof value === "number" ? [value] : Array.from(value);
  const { bytes } = FIELD_TYPES[type];
  const view = new DataView(new ArrayBuffer(values.length * bytes));
  values.forEach((item, index) => {
    const at = index * bytes;
    if (type === "double") view.setFloat64(at, item as number, true);
    else if (bytes === 1) view.setUint8(at, item as number);
    else if (bytes === 2) view.setUint16(at, item as number, true);
    else if (bytes === 4) view.setUint32(at, item as number, true);
    else {
      const terms = typeof item === "number" ? fractionOf(item) : item;
      terms.forEach((term, half) => view.setInt32(at + half * 4, term, true));
    }
  });
  return new Uint8Array(view.buffer);
}

/** A whole TIFF structure, with `directories` chained one after another. */
export function writeTiff(...directories: Directory[]): Uint8Array {
  const parts: { at: number; bytes: Uint8Array }[] = [];
  let length = 0;

  function append(bytes: Uint8Array): number {
    const at = roundUp(length, 2);
    parts.push({ at, bytes });
    length = at + bytes.length;
    return at;
  }

  function appendDirectory(directory: Directory, following: Directory[]): number {
    const names = (Object.keys(directory) as FieldName[])
      .filter((name) => directory[name] !== undefined)
      .sort((a, b) => FIELDS[a][0] - FIELDS[b][0]);
    const table = new Uint8Array(2 + names.length * ENTRY_BYTES + 4);
    const view = new DataView(table.buffer);
    const tableAt = append(table);
    view.setUint16(0, names.length, true);
    names.forEach((name, index) => {
      const [[tag, type], at] = [FIELDS[name], 2 + index * ENTRY_BYTES];
      const bytes = encode(type, resolve(directory[name]!));
      view.setUint16(at, tag, true);
      view.setUint16(at + 2, FIELD_TYPES[type].code, true);
      view.setUint32(at + 4, bytes.length / FIELD_TYPES[type].bytes, true);
      if (bytes.length <= 4) table.set(bytes, at + 8);
      else view.setUint32(at + 8, append(bytes), true);
    });
    const [next, ...rest] = following;
    if (next) view.setUint32(table.length - 4, appendDirectory(next, rest), true);
    return tableAt;
  }

  function resolve(value: NonNullable<Directory[FieldName]>) {
    if (typeof value !== "object" || "length" in value) return value;
    return "data" in value ? append(value.data) : appendDirectory(value.directory, []);
  }

  append(Uint8Array.of(0x49, 0x49, 42, 0, 8, 0, 0, 0));
  appendDirectory(directories[0], directories.slice(1));
  const file = new Uint8Array(length);
  for (const { at, bytes } of parts) file.set(bytes, at);
  return file;
}
