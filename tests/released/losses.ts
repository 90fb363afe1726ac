// What a release's answer had and today's lacks. Today's may have more fields, and more names in a list.

/** A float, or a time that a DNG holds as a fraction, may differ in its last digits. */
const TOLERANCE = 1e-6;

const isNear = (a, b) =>
  typeof a === "number" && typeof b === "number" &&
  Math.abs(a - b) <= Math.abs(a) * TOLERANCE;

export function losses(released, current, path = "") {
  const changed =
    () => [`${path} was ${JSON.stringify(released)} and is ${JSON.stringify(current)}`];
  if (typeof released !== "object" || released === null) {
    return released === current || isNear(released, current) ? [] : changed();
  }
  if (typeof current !== "object" || current === null) return [`${path} is gone`];
  if (Array.isArray(released)) {
    if (!Array.isArray(current)) return changed();
    if (released.every((item) => typeof item === "string")) {
      return released.filter((name) => !current.includes(name))
        .map((name) => `${path} lacks ${name}`.trim());
    }
    if (released.length !== current.length) {
      return [`${path} had ${released.length} items and has ${current.length}`];
    }
  }
  return Object.entries(released)
    .flatMap(([key, value]) => losses(value, current[key], path ? `${path} > ${key}` : key));
}
