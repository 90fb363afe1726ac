// The fields of a JSON answer without their values, which may improve between releases.

/** Their keys are metadata tags, or an actor's private words, and vary with the frame. */
const FREE_FORM = ["settings", "result", "values", "body"];

function fieldsUnder(path: string, json: unknown): string[] {
  if (Array.isArray(json)) {
    return [`${path}: array`, ...json.flatMap((item) => fieldsUnder(`${path}[]`, item))];
  }
  if (json === null) return [];
  if (typeof json !== "object") return [`${path}: ${typeof json}`];
  return Object.entries(json).flatMap(([name, value]) =>
    FREE_FORM.includes(name) ? [`${path}.${name}`] : fieldsUnder(`${path}.${name}`, value)
  );
}

/** Such as `$.frames[].index: number`, each once. */
export function jsonFields(text: string): string[] {
  return [...new Set(fieldsUnder("$", JSON.parse(text)))].sort();
}
