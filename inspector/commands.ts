// What the page may ask of a live camera. A scene is never a path: the page cannot name a file.

import * as v from "../deps/valibot.ts";
import { HalError } from "../mod.ts";

const fraction = v.pipe(v.number(), v.minValue(0), v.maxValue(1));

const COMMAND = v.variant("type", [
  v.object({ type: v.picklist(["pause", "resume", "release", "precapture", "flush"]) }),
  v.object({ type: v.literal("tap"), x: fraction, y: fraction }),
  v.object({
    type: v.literal("set"),
    key: v.string(),
    value: v.union([v.string(), v.number(), v.boolean()]),
  }),
  v.object({
    type: v.literal("fault"),
    kind: v.picklist(["request", "result", "buffer", "stall", "device", "disconnect"]),
  }),
  v.object({
    type: v.literal("scene"),
    change: v.partial(v.strictObject({
      source: v.picklist(["chart", "grey"]),
      lux: v.number(),
      kelvin: v.number(),
      distance: v.number(),
      flicker: v.picklist([0, 50, 60]),
      shake: v.number(),
      pan: v.number(),
    })),
  }),
]);

export type Command = v.InferOutput<typeof COMMAND>;

export function parseCommand(text: string): Command {
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), COMMAND), text);
  if (parsed.success) return parsed.output;
  throw new HalError("ILLEGAL_ARGUMENT", `Cannot read the command: ${parsed.issues[0].message}`);
}
