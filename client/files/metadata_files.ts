// Metadata in a file, in any of its three forms. The content tells which, since names seldom do.

import { illegalArgument, inContext, messageOf } from "../../hal/errors.ts";
import { pathOf, readUserFile } from "../../hal/input/files.ts";
import { expectName } from "../../hal/input/names.ts";
import { decodeText } from "../../hal/input/text_files.ts";
import { decodeMetadata, encodeMetadata, expectBytes } from "../../hal/metadata/block.ts";
import { isDumpLine, parseDump } from "../../hal/metadata/dump_reader.ts";
import { formatDump } from "../../hal/metadata/dump_writer.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { expectMetadata } from "../../hal/metadata/metadata_argument.ts";
import { parseDocument } from "../scripts/document.ts";
import { MAX_DOCUMENT_BYTES } from "../scripts/syntax.ts";

/** JSON, Android's dump text, and `camera_metadata_t`. */
export const METADATA_FORMS = ["json", "text", "bin"] as const;

/** One of the forms that metadata takes in a file. */
export type MetadataForm = typeof METADATA_FORMS[number];

/** A block's header is full of zeros, while even UTF-16 text has no zero 16-bit word. */
function isBlock(bytes: Uint8Array): boolean {
  return bytes.subarray(0, 48).some((byte, at) =>
    at % 2 === 0 && byte === 0 && bytes[at + 1] === 0
  );
}

async function parseJson(text: string, fileName: string): Promise<Metadata> {
  const { value, placeOf } = await parseDocument(text, fileName);
  const read = (json: unknown) => Metadata.fromJSON(json, { lenient: true });
  try {
    return read(value);
  } catch (error) {
    // Finding a key's place is slow, so it is done only for the key that fails in the same way.
    const failsAlone = ([key, json]: [string, unknown]) => {
      try {
        return !read({ [key]: json });
      } catch (alone) {
        return messageOf(alone) === messageOf(error);
      }
    };
    const [key] = Object.entries(value ?? {}).find(failsAlone) ?? [];
    return inContext(key === undefined ? fileName : placeOf([key]), () => {
      throw error;
    });
  }
}

/** Reads a file's bytes, in whichever form, and keeps all they hold. `fileName` is for messages. */
export async function parseMetadata(
  contents: Uint8Array | ArrayBuffer,
  fileName = "metadata",
): Promise<Metadata> {
  const bytes = expectBytes("parseMetadata's first argument", contents);
  if (isBlock(bytes)) return inContext(fileName, () => decodeMetadata(bytes));
  const text = inContext(fileName, () => decodeText(bytes));
  if (/^\s*(\{|\/[/*])/.test(text)) return await parseJson(text, fileName);
  if (text.split("\n").some(isDumpLine)) return inContext(fileName, () => parseDump(text));
  throw illegalArgument(
    text.trim() === ""
      ? `${fileName}: it is empty`
      : `${fileName}: it is not a JSON object, Android's dump text or a camera_metadata_t block`,
  );
}

/** Reads a file of metadata in whichever form it has. */
export async function readMetadataFile(file: string | URL): Promise<Metadata> {
  const path = pathOf("readMetadataFile's argument", file);
  return await parseMetadata(await readUserFile("metadata", path, MAX_DOCUMENT_BYTES), path);
}

/** On one line, and with the sign of -0, which `JSON.stringify` drops. */
function inlineJson(json: unknown): string {
  if (Array.isArray(json)) return `[${json.map(inlineJson).join(", ")}]`;
  if (typeof json === "object") return `{ ${fieldsOf(json!).join(", ")} }`;
  return Object.is(json, -0) ? "-0.0" : JSON.stringify(json);
}

function fieldsOf(json: object): string[] {
  return Object.entries(json).map(([key, value]) => `${JSON.stringify(key)}: ${inlineJson(value)}`);
}

function formatJson(metadata: Metadata): string {
  const fields = fieldsOf(metadata.toJSON());
  return fields.length === 0 ? "{}\n" : `{\n  ${fields.join(",\n  ")}\n}\n`;
}

/** The bytes of a file in that form. */
export function formatMetadata(metadata: Metadata, form: MetadataForm): Uint8Array {
  expectMetadata("formatMetadata's first argument", metadata);
  if (expectName("form", form, METADATA_FORMS) === "bin") return encodeMetadata(metadata);
  return new TextEncoder().encode(form === "json" ? formatJson(metadata) : formatDump(metadata));
}
