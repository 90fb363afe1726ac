import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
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
import { scratchFolder } from "../../support/environment.ts";

const JSON_FORM = { "android.jpeg.quality": 90 };
const metadata = new Metadata(JSON_FORM);

Deno.test("each metadata call says what it takes when it is given something else", async () => {
  const text = JSON.stringify(JSON_FORM);
  for (
    const [call, message] of [
      [() => readMetadataFile(encodeMetadata(metadata)), /a file URL, not a Uint8Array/],
      [() => parseMetadata(text), /is a Uint8Array, not .*Metadata.fromJSON/],
      [() => parseMetadata(Promise.resolve()), /is an await missing/],
      [() => decodeMetadata("a.bin"), /is a Uint8Array, .*readMetadataFile takes a path/],
      [() => parseDump(new Uint8Array(1)), /takes text, not a Uint8Array; parseMetadata/],
      [() => encodeMetadata(JSON_FORM), /is a Metadata, not a plain object/],
      [() => formatDump({ result: metadata }), /give its .result/],
      [() => formatMetadata("json", metadata), /first argument is a Metadata, not "json"/],
      [() => Metadata.fromJSON(text), /JSON.parse makes one of it/],
      [() => new Metadata(new Map()), /Object.fromEntries makes one of it/],
      [() => Metadata.fromRaw(metadata.toRaw().entries), /is an object such as { entries/],
      [() => Metadata.fromRaw(JSON_FORM), /entries is a list/],
      [() => Metadata.fromRaw({ entries: [null] }), /an entry is an object/],
      [
        () => Metadata.fromRaw({ entries: [{ id: 0x70004, type: "byte", values: 90 }] }),
        /values is a list/,
      ],
      [() => metadata.pick("android.jpeg.quality"), /pick's argument is a list/],
      [() => metadata.includes(JSON_FORM), /includes is a Metadata/],
      [() => metadata.equals(undefined), /equals is a Metadata/],
    ]
  ) await assert.rejects(async () => await call(), { status: "ILLEGAL_ARGUMENT", message });
});

Deno.test("metadata reads from a file URL, from an ArrayBuffer, and with null for options", async () => {
  using folder = scratchFolder();
  const { buffer } = encodeMetadata(metadata);
  for (
    const read of [
      await readMetadataFile(pathToFileURL(folder.write("a b.json", JSON_FORM)).href),
      await parseMetadata(buffer),
      decodeMetadata(buffer),
      parseDump(formatDump(metadata), null),
      Metadata.fromJSON(JSON_FORM, null),
    ]
  ) assert.deepEqual(read.toJSON(), JSON_FORM);
});

Deno.test("metadata in JSON that nests over 100 deep is refused at its place", async () => {
  const text = `{\n"jpeg.quality":\n${"[".repeat(20_000)}`;
  await assert.rejects(parseMetadata(new TextEncoder().encode(text), "a.json"), {
    status: "ILLEGAL_ARGUMENT",
    message: "a.json:3:100: lists and objects are nested over the limit of 100 deep",
  });
});
