// A trace may come from any HAL or be typed by hand, so each value is read in all its spellings, and
// is undefined where it makes no sense.

export type Fields = Readonly<Record<string, unknown>>;

/** Exact as a bigint. A JSON number past 2^53 has lost digits, and stays a number. */
export type Timestamp = bigint | number;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

function scalarOf(value: unknown): unknown {
  const scalar = Array.isArray(value) && value.length === 1 ? value[0] : value;
  return typeof scalar === "string" ? scalar.trim() : scalar;
}

export function numberOf(value: unknown): number | undefined {
  const scalar = scalarOf(value);
  const number = typeof scalar === "string" && scalar !== "" ? Number(scalar) : scalar;
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}

export function integerOf(value: unknown): number | undefined {
  const number = numberOf(value);
  return Number.isInteger(number) ? number : undefined;
}

export function timestampOf(value: unknown): Timestamp | undefined {
  const scalar = scalarOf(value);
  if (typeof scalar === "string" && /^-?\d{1,40}$/.test(scalar)) return BigInt(scalar);
  const number = integerOf(scalar);
  return number !== undefined && Number.isSafeInteger(number) ? BigInt(number) : number;
}

export function isSameTime(a: Timestamp, b: Timestamp): boolean {
  return typeof a === typeof b ? a === b : Number(a) === Number(b);
}

/** The name for a name in any case, or for its index. A value outside `names` is given as text. */
export function nameOf(value: unknown, names: readonly string[] = []): string | undefined {
  const scalar = scalarOf(value);
  if (scalar === undefined || scalar === null) return undefined;
  const index = integerOf(scalar);
  if (index !== undefined) return names[index] ?? String(index);
  return typeof scalar === "object" ? JSON.stringify(scalar) : String(scalar).toUpperCase();
}

export function flagOf(value: unknown): boolean | undefined {
  const name = nameOf(value);
  return name === undefined ? undefined : ["TRUE", "ON", "1"].includes(name);
}

/** Metadata by tag name, without `android.`. */
export function tagsOf(metadata: unknown): Map<string, unknown> {
  const tags = new Map<string, unknown>();
  if (!isFields(metadata)) return tags;
  for (const name of Object.keys(metadata)) {
    tags.set(name.startsWith("android.") ? name.slice("android.".length) : name, metadata[name]);
  }
  return tags;
}
