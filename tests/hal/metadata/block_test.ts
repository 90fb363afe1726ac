import assert from "node:assert/strict";
import {
  CAMHAL_VENDOR_ID,
  decodeMetadata,
  encodeMetadata,
  findTag,
  formatDump,
  formatMetadata,
  HalError,
  Metadata,
  parseDump,
  parseMetadata,
  TAGS,
  VENDOR_TAG_SECTIONS,
} from "../../../mod.ts";

const SETTINGS = new Metadata({
  "android.control.aeTargetFpsRange": [15, 30],
  "android.control.afMode": "AUTO",
  "android.control.aeCompensationStep": [1, 6],
  "android.jpeg.gpsCoordinates": [1.5, -2, 3],
  "android.jpeg.gpsProcessingMethod": "réseau",
  "android.lens.aperture": 2,
  "android.statistics.faceIds": [],
  "android.sync.frameNumber": "UNKNOWN",
});

/** A copy with 32-bit words replaced, by their byte offsets. */
function patched(block, words) {
  const view = new DataView(block.slice().buffer);
  for (const [at, word] of Object.entries(words)) view.setUint32(Number(at), word, true);
  return new Uint8Array(view.buffer);
}

function entry(name, values) {
  const { id, type } = findTag(name);
  return { id, type, values };
}

const blockOf = (entries, vendorId) => encodeMetadata(Metadata.fromRaw({ entries, vendorId }));
const through = async (form, block) =>
  encodeMetadata(await parseMetadata(formatMetadata(decodeMetadata(block), form)));
const jsonOf = (metadata) => JSON.parse(JSON.stringify(metadata));

Deno.test("a block is sorted and compact, with small payloads in their entries", () => {
  const block = encodeMetadata(
    new Metadata({ "android.sensor.exposureTime": 7, "android.control.afMode": "MACRO" }),
  );
  assert.deepEqual([...new Int32Array(block.buffer)], [
    ...[88, 1, 1, 2, 2, 48, 8, 8, 80, 0, -1, -1],
    ...[0x10007, 1, 2, 0],
    ...[0xe0000, 1, 0, 3],
    ...[7, 0],
  ]);
});

Deno.test("a block reads back the same, from any offset in a larger buffer", () => {
  const block = encodeMetadata(SETTINGS);
  const decoded = decodeMetadata(Uint8Array.of(9, ...block, 9, 9).subarray(1));
  assert.deepEqual(decoded.toJSON(), SETTINGS.toJSON());
  assert.ok(decoded.equals(SETTINGS));
});

Deno.test("each inconsistency in a block is named", () => {
  const block = encodeMetadata(SETTINGS);
  const refusals = [
    [block.subarray(0, 47), /truncated: 47 bytes of a 48-byte header/],
    [block.subarray(0, 100), /truncated: 100 bytes of 232/],
    [{ 4: 2 }, /version \(2\)/],
    [{ 12: 9 }, /entry_count \(9\) is over entry_capacity \(8\)/],
    [{ 24: 64 }, /data_count \(64\) is over/],
    [{ 12: 100, 16: 100 }, /entry_capacity \(100\) takes the entries past data_start/],
    [{ 16: 2 ** 28 }, /takes the entries past/],
    [{ 20: 0 }, /is in the header/],
    [{ 20: 50 }, /entries_start \(50\) is not a multiple of 4/],
    [{ 32: 180 }, /data_start \(180\) is not a multiple of 8/],
    [{ 28: 2 ** 32 - 8 }, /end past size/],
    [{ 60: 6 }, /entry 0 \(tag 0x10005\) has the unknown type 6/],
    [{ 60: 2 }, /aeTargetFpsRange has the type int32, not float/],
    [{ 56: 4 }, /offset 4, not a multiple of 8/],
    [{ 56: 56 }, /ends at byte 64 of a data area of 56/],
    [{ 52: 2 ** 30 }, /ends at byte 4294967296/],
    [{ 52: 0, 56: 8 }, /has no values, but the offset 8/],
    [{ 64: 0x10005, 76: 1 }, /given twice/],
  ];
  for (const [change, message] of refusals) {
    const bytes = change instanceof Uint8Array ? change : patched(block, change);
    assert.throws(() => decodeMetadata(bytes), { status: "ILLEGAL_ARGUMENT", message });
  }
});

Deno.test("entries cannot multiply one large payload by sharing it", () => {
  const entries = Array.from({ length: 5000 }, (_, n) => ({
    id: 0x80000000 + n,
    type: "byte",
    values: new Uint8Array(n === 0 ? 200_000 : 0),
  }));
  const counts = Object.fromEntries(entries.map((_, n) => [52 + 16 * n, 200_000]));
  assert.throws(() => decodeMetadata(patched(blockOf(entries), counts)), /entry 1 .* overlap/);
});

Deno.test("a damaged block gives a clear error, or no more than it holds", async () => {
  let seed = 1;
  const below = (limit) => (seed = seed * 48271 % 2147483647) % limit;
  const block = encodeMetadata(SETTINGS.with({ "camhal.stats.sceneLux": 5 }));
  const huge = [2 ** 32 - 1, 2 ** 31, 2 ** 30, 2 ** 29 + 1, 2 ** 28, 2 ** 24, 0];
  const mutations = [
    (bytes) => bytes.subarray(0, below(bytes.length)),
    (bytes) => bytes.with(below(bytes.length), below(256)),
    (bytes) => bytes.map((byte) => below(100) === 0 ? byte ^ 1 << below(8) : byte),
    (bytes) => patched(bytes, { [4 * below(bytes.length / 4)]: huge[below(huge.length)] }),
  ];
  const outcomes = { refused: 0, read: 0 };
  for (let round = 0; round < 4000; round++) {
    const bytes = mutations[round % mutations.length](block);
    let metadata;
    try {
      metadata = decodeMetadata(bytes);
    } catch (error) {
      assert.ok(error instanceof HalError && error.status === "ILLEGAL_ARGUMENT", error.stack);
      outcomes.refused++;
      continue;
    }
    outcomes.read++;
    const again = encodeMetadata(metadata);
    assert.ok(again.length <= bytes.length, `round ${round}`);
    assert.deepEqual(await through("json", again), again, `round ${round}`);
    assert.equal(parseDump(formatDump(metadata)).size, metadata.size);
  }
  assert.ok(outcomes.refused > 1000 && outcomes.read > 500, JSON.stringify(outcomes));
});

// The tag, what is stored, its JSON, and what `get` gives or throws.
const MISFITS = [
  ["control.afMode", [77], 77, /has no value 77/],
  ["control.afMode", [], [], /takes 1 value, not 0/],
  ["control.afMode", [1, 2], ["AUTO", "MACRO"], /takes 1 value, not 2/],
  ["control.afAvailableModes", [1, 99], ["AUTO", 99], /has no value 99/],
  ["control.aeLock", [2], 2, /true or false, not 2/],
  ["scaler.cropRegion", [1, 2, 3], [1, 2, 3], /takes 4 values, not 3/],
  ["scaler.rotateAndCrop", [90], { id: "0xd0011", type: "byte", values: [90] }, /no value 90/],
  ["scaler.availableRotateAndCropModes", [1, 7], ["90", 7], /no value 7/],
  ["control.aeCompensationStep", [[1, 0]], [1, 0], /denominator/],
  ["control.aeCompensationStep", [[1, 2], [3, 4]], [[1, 2], [3, 4]], /takes 1 value, not 2/],
  ["lens.aperture", [NaN], "NaN", /finite/],
  ["lens.aperture", ["NaN(0xffc00000)"], "NaN(0xffc00000)", /finite/],
  ["lens.aperture", [-0], 0, -0],
  ["jpeg.gpsCoordinates", [Infinity, -Infinity, -0], ["Infinity", "-Infinity", 0], /finite/],
  ["info.version", [255, 0], [255, 0], /UTF-8/],
  ["info.version", [65], [65], "A"],
  ["info.version", [65, 0, 0, 66], [65, 0, 0, 66], "A"],
  ["info.version", [], [], ""],
];

Deno.test("values that do not fit their tag survive JSON and text, and never mislead get", async () => {
  for (const [name, values, json, got] of MISFITS) {
    const block = blockOf([entry(name, values)]);
    const metadata = decodeMetadata(block);
    assert.deepEqual(metadata.toRaw().entries[0].values, values, name);
    assert.deepEqual(jsonOf(metadata), { [`android.${name}`]: json });
    for (const form of ["json", "text"]) assert.deepEqual(await through(form, block), block, name);
    assert.ok(metadata.has(name));
    if (got instanceof RegExp) {
      assert.throws(() => metadata.get(name), { status: "ILLEGAL_ARGUMENT", message: got });
      assert.throws(() => Metadata.fromJSON(metadata.toJSON()), { status: "ILLEGAL_ARGUMENT" });
    } else assert.equal(metadata.get(name), got);
  }
});

Deno.test("JSON keeps a NaN's bits and the smallest numbers", async () => {
  const block = blockOf([
    entry("colorCorrection.gains", ["NaN(0x7f800001)", 1e-45, 3.4028234e38, 0.1]),
    entry("jpeg.gpsCoordinates", ["NaN(0xfff0000000000123)", 5e-324, Number.MAX_VALUE]),
  ]);
  assert.equal(new Uint32Array(block.buffer)[20], 0x7f800001);
  assert.deepEqual(await through("json", block), block);
});

Deno.test("newer tags, vendor tags and the vendor id survive JSON and text", async () => {
  const block = blockOf([
    { id: 0x100ff, type: "int32", values: [-1] },
    { id: 0x80000001, type: "int64", values: [2n ** 63n - 1n, 4n] },
    { id: 0xffffffff, type: "rational", values: [] },
  ], 2n ** 64n - 2n);
  assert.deepEqual(decodeMetadata(block).toJSON(), {
    "vendorId": "18446744073709551614",
    "0x100ff": { type: "int32", values: [-1] },
    "0x80000001": { type: "int64", values: ["9223372036854775807", 4] },
    "0xffffffff": { type: "rational", values: [] },
  });
  assert.match(formatDump(decodeMetadata(block)), /android\.control\.unknownTag \(100ff\)/);
  for (const form of ["json", "text"]) assert.deepEqual(await through(form, block), block);
});

Deno.test("with, pick, keys and equals take raw entries into account", () => {
  const foreign = { id: 0x80000000, type: "byte", values: [1] };
  const odd = decodeMetadata(blockOf([entry("control.afMode", [77]), foreign], 5n));
  const mended = odd.with({ "android.control.afMode": "OFF" });
  assert.deepEqual([odd.size, odd.keys()], [2, ["android.control.afMode"]]);
  assert.deepEqual([mended.size, mended.get("control.afMode"), mended.vendorId], [2, "OFF", 5n]);
  assert.equal(odd.with(SETTINGS).get("control.afMode"), "AUTO");
  assert.throws(() => SETTINGS.with(odd).get("control.afMode"), /no value 77/);
  assert.deepEqual(odd.pick(odd.keys()).toJSON(), { "android.control.afMode": 77 });
  assert.equal(odd.with({ "android.control.afMode": undefined }).size, 1);
  assert.ok(odd.equals(mended.with(odd)) && !odd.equals(mended));
  assert.ok(!odd.includes(decodeMetadata(blockOf([foreign], 6n))));
});

Deno.test("camhal's tags are in the registry, but not among Android's", () => {
  const [{ sectionName, tags }] = VENDOR_TAG_SECTIONS;
  assert.deepEqual(tags.map(({ tagName, tagType }) => `${sectionName}.${tagName} ${tagType}`), [
    "camhal.stats.mode byte",
    "camhal.stats.sceneLux float",
    "camhal.stats.colorTemperature int32",
  ]);
  for (const { tagId, tagName } of tags) {
    assert.ok(tagId >= 0x80000000);
    for (const id of [tagId, tagId | 0]) assert.equal(findTag(id).name, `camhal.stats.${tagName}`);
  }
  assert.equal(TAGS.length, 346);
  assert.throws(() => new Metadata({ "camhal.stats.lux": 1 }), /did you mean camhal\.stats\./);
});

Deno.test("camhal's ids are its own only beside its vendor id", async () => {
  const own = new Metadata({ "camhal.stats.mode": "ON" });
  const block = encodeMetadata(own);
  assert.equal(new DataView(block.buffer).getBigUint64(40, true), CAMHAL_VENDOR_ID);
  assert.deepEqual(decodeMetadata(block).toJSON(), { "camhal.stats.mode": "ON" });
  for (const word of [7, 2 ** 32 - 1]) {
    const other = patched(block, { 40: word, 44: word });
    const metadata = decodeMetadata(other);
    assert.deepEqual([metadata.size, metadata.get("camhal.stats.mode")], [1, undefined]);
    assert.throws(() => metadata.with(own), /two vendors/);
    assert.throws(() => metadata.with({ "camhal.stats.sceneLux": 1 }), /two vendors/);
    for (const form of ["json", "text"]) assert.deepEqual(await through(form, other), other);
  }
  const mistyped = patched(block, { 60: 2 });
  assert.throws(() => decodeMetadata(mistyped).get("camhal.stats.mode"), /takes byte, not float/);
  for (const form of ["json", "text"]) assert.deepEqual(await through(form, block), block);
});
