// A JSON or YAML document that can say where each value was written, so a mistake has a place.

import { HalError, illegalArgument } from "../../hal/errors.ts";
import type { Path, Position, Syntax } from "./syntax.ts";

/** Finding a place reads the whole text again, so ask only once there is a mistake. */
export interface Places {
  /** "file:line:column" of the value at a path, or of the nearest one that holds it. */
  placeOf(path: Path): string;
}

export interface Document extends Places {
  readonly value: unknown;
}

export function mistakeAt({ placeOf }: Places, path: Path, cause: string | Error): HalError {
  return typeof cause === "string"
    ? illegalArgument(`${placeOf(path)}: ${cause}`)
    : illegalArgument(`${placeOf(path)}: ${cause.message}`, cause);
}

/** Runs `action`, and puts the place of `path` before the message of any bad-input error from it. */
export function atPlace<T>(places: Places, path: Path, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const isBadInput = error instanceof HalError && error.status === "ILLEGAL_ARGUMENT";
    throw isBadInput ? mistakeAt(places, path, error) : error;
  }
}

function lineAndColumn({ text, offset }: Position): string {
  let [line, lineStart] = [1, 0];
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", lineStart)) {
    line++;
    lineStart = at + 1;
  }
  return `${line}:${offset - lineStart + 1}`;
}

/** The extension picks the syntax; failing that, the first character does. */
export async function parseDocument(
  text: string,
  fileName: string,
  signal?: AbortSignal,
): Promise<Document> {
  if (text.trim() === "") throw illegalArgument(`${fileName}: it is empty`);
  const isJson = /\.jsonc?$/i.test(fileName) ||
    (!/\.ya?ml$/i.test(fileName) && /^\s*[{/]/.test(text));
  const syntax: Syntax = await (isJson ? import("./json_syntax.ts") : import("./yaml_syntax.ts"));
  const place = (position: Position) => `${fileName}:${lineAndColumn(position)}`;
  const value = await syntax.read(text, (position, cause) => {
    throw illegalArgument(`${place(position)}: ${cause}`);
  }, signal);
  return { value, placeOf: (path) => place(syntax.find(text, path)) };
}
