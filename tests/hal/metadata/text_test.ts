import assert from "node:assert/strict";
import { isDumpHeader, parseDumpBlock } from "../../../hal/metadata/dump_reader.ts";
import {
  decodeMetadata,
  encodeMetadata,
  formatDump,
  formatMetadata,
  Metadata,
  parseDump,
  parseMetadata,
  readMetadataFile,
} from "../../../mod.ts";
import { sharedPath, testWith } from "../../support/environment.ts";

const entriesIn = (dump) => dump.split(/^(?= {2}\S)/m).slice(2).sort();
const viaJson = (metadata) => parseMetadata(formatMetadata(metadata, "json"));

for (const name of ["empty", "six-types", "every-tag", "unsorted-spare-capacity"]) {
  const stem = `samples/metadata/${name}`;
  testWith({ shared: [`${stem}.bin`] }, `Android's ${name} block agrees in all forms`, async () => {
    const block = Deno.readFileSync(sharedPath(`${stem}.bin`));
    const dump = Deno.readTextFileSync(sharedPath(`${stem}.txt`));
    const json = JSON.parse(Deno.readTextFileSync(sharedPath(`${stem}.json`)));
    const metadata = decodeMetadata(block);
    const stored = metadata.toRaw().entries.map(({ name, type, values }) => [
      name,
      type === "int64" ? values.map(String) : values,
    ]);
    assert.deepEqual(Object.fromEntries(stored), json);
    assert.deepEqual(entriesIn(formatDump(metadata)), entriesIn(dump));
    assert.equal(formatDump(parseDump(dump)), formatDump(metadata));
    const encoded = encodeMetadata(metadata);
    assert.deepEqual(encodeMetadata(await readMetadataFile(sharedPath(`${stem}.json`))), encoded);
    assert.deepEqual(encodeMetadata(await viaJson(metadata)), encoded);
    if (name.startsWith("unsorted")) return;
    assert.deepEqual(encoded, block);
    assert.equal(formatDump(metadata), dump);
  });
}

for (const name of ["mediatek_hal3.6_full", "redmi_k30_idle"]) {
  const path = `samples/dumpsys/${name}.txt`;
  testWith({ shared: [path] }, `each block of ${name} prints as the phone printed it`, async () => {
    const lines = Deno.readTextFileSync(sharedPath(path)).split("\n");
    const starts = [...lines.keys()].filter((at) => isDumpHeader(lines[at]));
    assert.ok(starts.length >= 3);
    const bare = (lines) => lines.map((line) => line.trim()).filter(Boolean).slice(2).sort();
    for (const start of starts) {
      const { metadata, end } = parseDumpBlock(lines, start);
      const printed = formatDump(await viaJson(metadata));
      assert.deepEqual(bare(printed.split("\n")), bare(lines.slice(start, end)));
      assert.ok(decodeMetadata(encodeMetadata(metadata)).equals(metadata));
    }
  });
}

Deno.test("a dump names what Android names, and rounds as C does", () => {
  const metadata = new Metadata({
    "android.colorCorrection.gains": [1 / 512, 3 / 512, -0, 2 ** 70],
    "android.control.aeLock": true,
    "android.control.afAvailableModes": ["AUTO"],
    "android.sync.frameNumber": "CONVERGING",
  });
  assert.deepEqual(formatDump(metadata).split("\n"), [
    "Dumping camera metadata array: 4 / 4 entries, 24 / 24 bytes of extra data.",
    "  Version: 1, Flags: 00000001",
    "  android.colorCorrection.gains (00002): float[4]",
    "    [0.00195312 0.00585938 -0.00000000 1180591620717411303424.00000000 ]",
    "  android.control.aeLock (10002): byte[1]",
    "    [ON ]",
    "  android.control.afAvailableModes (10017): byte[1]",
    "    [1 ]",
    "  android.sync.frameNumber (170000): int64[1]",
    "    [-1 ]",
    "",
  ]);
});

const EXCERPT = `Last request sent:
\tandroid.control.afMode (10007): byte[1]

        [4]
android.control.afAvailableModes (10017): byte[2]
[auto 2 ]
  com.acme.night.mode (80010002): float[2]
    [0.5 -inf ]
`;

Deno.test("an excerpt reads with any indentation, line ends and encoding", async () => {
  const crlf = `\ufeff${EXCERPT.replaceAll("\n", "\r\n")}`;
  const utf16 = new Uint8Array(Uint16Array.from(crlf, (letter) => letter.charCodeAt(0)).buffer);
  for (const bytes of [new TextEncoder().encode(crlf), utf16]) {
    assert.deepEqual((await parseMetadata(bytes)).toJSON(), {
      "android.control.afMode": "CONTINUOUS_PICTURE",
      "android.control.afAvailableModes": ["AUTO", "MACRO"],
      "com.acme.night.mode": { id: "0x80010002", type: "float", values: [0.5, "-Infinity"] },
    });
  }
});

Deno.test("enum names of a newer Android are kept as text, but cannot go in a block", async () => {
  const newerTag = parseDump("android.control.zoomMethod (1003c): byte[1]\n[AUTO ]");
  const newerName = parseDump("android.control.aeMode (10003): byte[2]\n[ON ON_BOOST ]", {
    keepsUnknownNames: true,
  });
  assert.match(formatDump(await viaJson(newerTag)), /zoomMethod \(1003c\).*\n +\[AUTO \]/);
  assert.match(formatDump(await viaJson(newerName)), /\[ON ON_BOOST \]/);
  assert.throws(() => newerName.get("android.control.aeMode"), /has no value "ON_BOOST"/);
  assert.throws(() => encodeMetadata(newerTag), /holds AUTO, .* needs its number/);
});

Deno.test("an id or a name that Android 14 took may mean something else on an older phone", async () => {
  const entries = [
    "android.flash.makersOwn (40006): int32[1]\n    [3 ]",
    "android.control.unknownTag (10035): float[1]\n    [0.50000000 ]",
    "android.extension.strength (220000): int32[1]\n    [3 ]",
  ];
  for (const entry of entries) {
    const metadata = parseDump(entry);
    assert.deepEqual([metadata.size, metadata.keys()], [1, []]);
    assert.ok(formatDump(await viaJson(metadata)).includes(entry), entry);
  }
  const unnamed = parseDump("android.control.unknownTag (10035): int32[2]\n[0 1 ]");
  assert.deepEqual(unnamed.get("android.control.availableSettingsOverrides"), ["OFF", "ZOOM"]);
});

Deno.test("a mistake in a dump is reported with its line", () => {
  const header = "Dumping camera metadata array: 4 / 4 entries, 8 / 8 bytes of extra data.";
  const refusals = [
    ["[4]", "[MAKRO ]", /^line 4: .* did you mean MACRO\?/],
    ["[4]", "[256 ]", /^line 4: .* from 0 to 255/],
    ["[4]", "[4 ]\n[4 ]", /^line 5: expected an entry/],
    ["byte[1]", "byte[4000000000]", /^line 2: .* but has 1 value/],
    ["byte[2]", "byte[1]", /^line 5: .* but has 2 values/],
    ["byte[1]", "int32[1]", /^line 2: .* has the type byte, not int32/],
    ["byte[1]", "bite[1]", /^line 2: unknown type "bite"/],
    ["(10007)", "(10008)", /^line 2: .* has the id 0x10007, not 0x10008/],
    ["(10007)", "10007", /^line 4: expected an entry/],
    ["afMode", "afMod", /^line 2: the id 0x10007 is that of android\.control\.afMode/],
    ["(10017)", "10017", /^line 5: expected an entry/],
    ["Last request sent:", header, /breaks off after 3 of 4 entries/],
    ["Last request sent:", `${header}\n${header}`, /holds 2 blocks/],
  ];
  for (const [from, to, message] of refusals) {
    assert.throws(() => parseDump(EXCERPT.replace(from, to)), {
      status: "ILLEGAL_ARGUMENT",
      message,
    });
  }
});

const underHeader = (entry) => `Dumping camera metadata array: 1 / 1 entries\n${entry}\n`;

Deno.test("a block that Android printed keeps the names of a newer version, unless told not to", async () => {
  const text = underHeader("android.request.availableCapabilities (c000c): byte[2]\n[RAW NEWER ]");
  const metadata = await parseMetadata(new TextEncoder().encode(text));
  assert.deepEqual(metadata.toRaw().entries[0].values, [3, "NEWER"]);
  assert.throws(() => parseDump(text, { keepsUnknownNames: false }), /has no value "NEWER"/);
});

Deno.test("the names that follow the ids in a list of keys are skipped", () => {
  const metadata = parseDump(
    "android.request.availableSessionKeys (c0010): int32[3]\n" +
      "[65541 (aeTargetFpsRange) -2147418112 (3dnrmode) 0[mode] ]",
  );
  assert.deepEqual(metadata.get("android.request.availableSessionKeys"), [65541, -2147418112, 0]);
});

Deno.test("a stream's format that Android prints as INPUT is format 1, and stays an output", () => {
  const key = "android.scaler.availableStreamConfigurations";
  const metadata = parseDump(`${key} (d000a): int32[4]\n[INPUT 1280 720 OUTPUT ]`);
  assert.deepEqual(metadata.get(key), [1, 1280, 720, "OUTPUT"]);
});
