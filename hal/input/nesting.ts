// Parsers and printers recurse, so every file that can nest is held to one depth, well short of the stack's.

export const MAX_NESTING = 100;

export const TOO_DEEP = `lists and objects are nested over the limit of ${MAX_NESTING} deep`;

export function isNestedTooDeep(value: unknown, levelsLeft: number = MAX_NESTING): boolean {
  if (typeof value !== "object" || value === null) return false;
  const items = Array.isArray(value) ? value : Object.values(value);
  return levelsLeft === 0 || items.some((item) => isNestedTooDeep(item, levelsLeft - 1));
}
