// Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark.

import { illegalArgument } from "../errors.ts";

export function encodingOf([first, second]: Uint8Array): string {
  // Without a mark, UTF-16 shows in the zero byte of an ASCII first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** Line ends come back as line feeds. Throws a cause that reads on from the file's name. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = text.slice(0, text.indexOf("\ufffd")).split("\n").length;
    throw illegalArgument(`line ${line} is not UTF-8 or UTF-16 text; save the file as UTF-8`);
  }
  return text;
}
