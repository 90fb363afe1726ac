// A JSON or YAML document that remembers where each value was written, so a mistake has a place.

import { illegalArgument } from "../../hal/errors.ts";

export type Path = readonly (string | number)[];

export interface Document {
  readonly value: unknown;
  /** "file:line:column" of the value at a path, or of the nearest one that holds it. */
  placeOf(path: Path): string;
}

interface Parsed {
  readonly value: unknown;
  offsetOf(path: Path): number | undefined;
}

type Mistake = (offset: number, cause: string) => never;

async function parseJson(text: string, mistake: Mistake): Promise<Parsed> {
  const jsonc = await import("../../deps/jsonc.ts");
  const errors: { error: number; offset: number; length: number }[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  for (const { error, offset } of errors) {
    mistake(offset, jsonc.printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, " $&").toLowerCase());
  }
  for (const nodes = [tree!]; nodes.length > 0;) {
    const { type, children = [] } = nodes.pop()!;
    const names = new Set<string>();
    for (const child of children) {
      nodes.push(child);
      if (type !== "object") continue;
      const { value: name, offset } = child.children![0];
      if (names.has(name)) mistake(offset, `"${name}" is given twice`);
      names.add(name);
    }
  }
  return {
    value: jsonc.getNodeValue(tree!),
    offsetOf(path) {
      const node = jsonc.findNodeAtLocation(tree!, [...path]);
      return node?.parent?.type === "property" ? node.parent.offset : node?.offset;
    },
  };
}

async function parseYaml(text: string, mistake: Mistake): Promise<Parsed> {
  const yaml = await import("../../deps/yaml.ts");
  const document = yaml.parseDocument(text, { prettyErrors: false, merge: true });
  for (const { pos, message } of document.errors) mistake(pos[0], message);
  return {
    value: document.toJS(),
    offsetOf: (path) =>
      (document.getIn(path, true) as { range?: number[] } | undefined)?.range?.[0],
  };
}

/** The extension picks the syntax; failing that, the first character does. */
export async function parseDocument(text: string, fileName: string): Promise<Document> {
  const place = (offset: number) => {
    const lines = text.slice(0, offset).split("\n");
    return `${fileName}:${lines.length}:${lines.at(-1)!.length + 1}`;
  };
  const mistake: Mistake = (offset, cause) => {
    throw illegalArgument(`${place(offset)}: ${cause}`);
  };
  if (text.trim() === "") throw illegalArgument(`${fileName}: it is empty`);
  const isJson = /\.jsonc?$/i.test(fileName) ||
    (!/\.ya?ml$/i.test(fileName) && /^\s*[{/]/.test(text));
  const { value, offsetOf } = await (isJson ? parseJson : parseYaml)(text, mistake).catch(
    (error) => {
      // The parsers throw these for nesting too deep, and for a bad or runaway YAML alias.
      if (error instanceof RangeError || error instanceof ReferenceError) mistake(0, error.message);
      throw error;
    },
  );
  const placeOf = (path: Path): string => {
    const offset = offsetOf(path);
    return offset === undefined && path.length > 0
      ? placeOf(path.slice(0, -1))
      : place(offset ?? 0);
  };
  return { value, placeOf };
}
