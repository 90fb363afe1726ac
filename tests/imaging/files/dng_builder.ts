// Builds DNGs in every layout, including those that camhal does not write.

import { FIELD_TYPES, FIELDS } from "../../../imaging/files/tiff/tiff.ts";
import { randomIntegers, range } from "../../support/numbers.ts";
import { encodeLosslessJpeg } from "./jpeg_encoder.ts";

const DENOMINATOR = 10_000;
const SETTERS = { 1: "setUint8", 2: "setUint16", 4: "setUint32" };

function encode(type, values, isLittleEndian) {
  const { bytes } = FIELD_TYPES[type];
  const view = new DataView(new ArrayBuffer(values.length * bytes));
  values.forEach((value, n) => {
    if (type === "double") view.setFloat64(n * 8, value, isLittleEndian);
    else if (type === "float") view.setFloat32(n * 4, value, isLittleEndian);
    else if (type === "long8") view.setBigUint64(n * 8, BigInt(value), isLittleEndian);
    else if (bytes < 8) view[SETTERS[bytes]](n * bytes, value, isLittleEndian);
    else {
      view.setInt32(n * 8, Math.round(value * DENOMINATOR), isLittleEndian);
      view.setInt32(n * 8 + 4, DENOMINATOR, isLittleEndian);
    }
  });
  return [...new Uint8Array(view.buffer)];
}

/** Directories come first, so that cutting a file short always loses something that it needs. */
function tiffOf(root, isLittleEndian, isBig) {
  const put = (type, ...values) => encode(type, values, isLittleEndian);
  const [countType, offsetType, room] = isBig ? ["long8", "long8", 8] : ["short", "long", 4];
  const version = isBig ? put("short", 43, 8, 0) : put("short", 42);
  const file = [...Array(2).fill(isLittleEndian ? 0x49 : 0x4d), ...version, ...put(offsetType, 0)];
  const writeAt = (at, bytes) => bytes.forEach((byte, n) => file[at + n] = byte);
  const append = (bytes) => {
    const at = file.length;
    writeAt(at, bytes);
    return at;
  };
  const offsetOr = (value) =>
    typeof value === "number" ? value : value.data ? append(value.data) : appendDirectory(value);

  function appendDirectory(fields) {
    const names = Object.keys(fields).filter((name) => fields[name] !== undefined)
      .sort((a, b) => FIELDS[a][0] - FIELDS[b][0]);
    const [count, entryBytes] = [put(countType, names.length), 4 + 2 * room];
    const start = append([...count, ...Array(names.length * entryBytes + room).fill(0)]);
    names.forEach((name, n) => {
      const [[tag, usual], given] = [FIELDS[name], fields[name]];
      const type = /Offsets|IFD/.test(name) ? offsetType : usual;
      const values = type === "ascii" ? [...new TextEncoder().encode(given), 0] : [given].flat();
      const bytes = encode(type, values.map(offsetOr), isLittleEndian);
      writeAt(start + count.length + n * entryBytes, [
        ...put("short", tag, FIELD_TYPES[type].code),
        ...put(offsetType, values.length),
        ...bytes.length <= room ? bytes : put(offsetType, append(bytes)),
      ]);
    });
    return start;
  }

  writeAt(room, put(offsetType, appendDirectory(root)));
  return Uint8Array.from(file);
}

function packed(rows, bits, isLittleEndian) {
  if (bits === 16) return encode("short", rows.flat(), isLittleEndian);
  return rows.flatMap((row) =>
    row.map((code) => code.toString(2).padStart(bits, "0")).join("").match(/.{1,8}/g)
      .map((byte) => parseInt(byte.padEnd(8, "0"), 2))
  );
}

/** `jpeg.rowsJoined` makes the JPEG that many times wider than the tile, and as many times lower. */
export function buildDng(options = {}) {
  const { width = 48, height = 32, bits = 12, order = "RGGB", isLittleEndian = true } = options;
  const { tile, rowsPerStrip = height, jpeg, hasThumbnail, seed = 1 } = options;
  const samples = options.samples ?? randomIntegers(seed, width * height, 0, 2 ** bits - 1);
  const [across, down] = tile ?? [width, rowsPerStrip];
  const chunks = range(Math.ceil(height / down)).flatMap((row) =>
    range(Math.ceil(width / across)).map((column) => {
      const rows = range(tile ? down : Math.min(down, height - row * down), row * down).map((y) =>
        range(across, column * across).map((x) => x < width && samples[y * width + x] || 0)
      );
      if (!jpeg) return packed(rows, bits, isLittleEndian);
      const groups = across * (jpeg.rowsJoined ?? 1) / (jpeg.components ?? 1);
      return encodeLosslessJpeg(rows.flat(), { bits, width: groups, ...jpeg });
    })
  );
  const kind = tile ? "Tile" : "Strip";
  const raw = {
    NewSubfileType: 0,
    ImageWidth: width,
    ImageLength: height,
    BitsPerSample: bits,
    Compression: jpeg ? 7 : 1,
    PhotometricInterpretation: 32803,
    SamplesPerPixel: 1,
    CFARepeatPatternDim: [2, 2],
    CFAPattern: [...order].map((letter) => "RGB".indexOf(letter)),
    ...tile ? { TileWidth: across, TileLength: down } : { RowsPerStrip: down },
    [`${kind}Offsets`]: chunks.map((data) => ({ data })),
    [`${kind}ByteCounts`]: chunks.map(({ length }) => length),
    ...options.raw,
  };
  const thumbnail = {
    NewSubfileType: 1,
    ImageWidth: 2,
    ImageLength: 2,
    BitsPerSample: [8, 8, 8],
    Compression: 1,
    PhotometricInterpretation: 2,
    SamplesPerPixel: 3,
    StripOffsets: { data: range(12) },
    StripByteCounts: 12,
    SubIFDs: raw,
  };
  const main = { DNGVersion: [1, 4, 0, 0], UniqueCameraModel: "Test camera", ...options.main };
  const root = { ...main, ...hasThumbnail ? thumbnail : raw };
  return { samples, bytes: tiffOf(root, isLittleEndian, options.isBigTiff) };
}

export function opcode(id, parameters) {
  return [...encode("long", [id, 0x01030000, 1, parameters.length], false), ...parameters];
}

export const opcodeList = (...opcodes) => [
  ...encode("long", [opcodes.length], false),
  ...opcodes.flat(),
];

/** `gains` is in rows. The defaults are Android's: one site of the quad, from edge to edge. */
export function gainMap(gains, { top = 0, left = 0, bottom = 32, right = 48, ...rest } = {}) {
  const [rows, columns] = [gains.length, gains[0].length];
  const { pitch = 2, spacing = [1 / (rows - 1), 1 / (columns - 1)], origin = [0, 0] } = rest;
  return opcode(9, [
    ...encode("long", [top, left, bottom, right, 0, 1, pitch, pitch, rows, columns], false),
    ...encode("double", [...spacing, ...origin], false),
    ...encode("long", [1], false),
    ...encode("float", gains.flat(), false),
  ]);
}
