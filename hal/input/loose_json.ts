// JSON as people write it, with comments and trailing commas.

import { illegalArgument } from "../errors.ts";
import { isNestedTooDeep, TOO_DEEP } from "./nesting.ts";

/** Throws a cause that reads on from the file's name. */
export async function parseLooseJson(text: string): Promise<unknown> {
  const jsonc = await import("../../deps/jsonc.ts");
  const errors: { error: number; offset: number; length: number }[] = [];
  let json: unknown;
  try {
    const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
    json = tree && jsonc.getNodeValue(tree);
  } catch (error) {
    // The parser recurses.
    throw error instanceof RangeError ? illegalArgument(TOO_DEEP) : error;
  }
  if (isNestedTooDeep(json)) throw illegalArgument(TOO_DEEP);
  for (const { offset } of errors) {
    throw illegalArgument(
      errors.at(-1)!.offset >= text.trimEnd().length
        ? "its JSON is cut short"
        : `its JSON is wrong at line ${text.slice(0, offset).split("\n").length}`,
    );
  }
  return json;
}
