// What to do with a file that is sound, but is not what the option that it was given to takes.

import type { Family, Format } from "./signatures.ts";

type Role = "scene" | "sensor";

const STEPS: Record<Family, readonly [first: string | undefined, role: Role]> = {
  scene: [undefined, "scene"],
  picture: ["Convert it to an 8-bit PNG or JPEG", "scene"],
  video: [undefined, "scene"],
  dng: [undefined, "sensor"],
  raw: ["Convert it to DNG (with Adobe DNG Converter or dnglab)", "sensor"],
};

/** Reads on from the file's name. */
export function adviceOn({ family, name }: Format, givenAs: Role): string {
  const [first, role] = STEPS[family];
  const what = givenAs === "sensor"
    ? `it is not a DNG but ${name}`
    : `it is ${name}, which a scene cannot be`;
  if (role === givenAs) return `${what}. ${first}`;
  return `${what}. ${first ? `${first}, and give that` : "Give it"} as the ${role} (--${role})`;
}
