// JSON with comments and trailing commas. The value is built as the text goes by, with no syntax tree.

import { printParseErrorCode, visit } from "../../deps/jsonc.ts";
import { quote } from "../../hal/errors.ts";
import { MAX_NESTING, TOO_DEEP } from "../../hal/input/nesting.ts";
import { pauseAfterPass } from "./pauses.ts";
import type { Mistake, Path, Position } from "./syntax.ts";

const OPTIONS = { allowTrailingComma: true };

export async function read(text: string, mistake: Mistake, signal?: AbortSignal): Promise<unknown> {
  const root: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [root];
  let name = "";
  const add = (value: unknown) => {
    const parent = open.at(-1)!;
    if (Array.isArray(parent)) parent.push(value);
    else if (name === "__proto__") Object.defineProperty(parent, name, { value, enumerable: true });
    else parent[name] = value;
  };
  const begin = (value: typeof open[number], offset: number) => {
    if (open.length > MAX_NESTING) mistake({ text, offset }, TOO_DEEP);
    add(value);
    open.push(value);
  };
  visit(text, {
    onObjectBegin: (offset) => begin({}, offset),
    onArrayBegin: (offset) => begin([], offset),
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onObjectProperty(given, offset) {
      name = given;
      if (!Object.hasOwn(open.at(-1)!, name)) return;
      mistake({ text, offset }, `${quote(name)} is given twice`);
    },
    onLiteralValue: add,
    onError(error, offset, length) {
      const cause = printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, " $&").toLowerCase();
      const word = text.slice(offset, offset + length);
      const hint = word === "Infinity" ? "; write 1e999" : "";
      mistake(
        { text, offset },
        cause === "invalid symbol" ? `${cause} ${quote(word)}${hint}` : cause,
      );
    },
  }, OPTIONS);
  await pauseAfterPass(text, signal);
  return root[0];
}

/** A field's place is that of its name. */
export function find(text: string, path: Path): Position {
  let nearest = { depth: -1, offset: 0 };
  const consider = (offset: number, here: Path) => {
    if (here.length <= nearest.depth || here.some((key, at) => key !== path[at])) return;
    nearest = { depth: here.length, offset };
  };
  visit(text, {
    onObjectBegin: (offset, _length, _line, _column, here) => consider(offset, here()),
    onArrayBegin: (offset, _length, _line, _column, here) => consider(offset, here()),
    onLiteralValue: (_value, offset, _length, _line, _column, here) => consider(offset, here()),
    onObjectProperty: (name, offset, _length, _line, _column, here) =>
      consider(offset, [...here(), name]),
  }, OPTIONS);
  return { text, offset: nearest.offset };
}
