// What the page may ask of a live camera. A scene is never a path: the page cannot name a file.

import * as v from "../deps/valibot.ts";
import { HalError } from "../mod.ts";
import { NAMED_SCENES } from "./protocol.ts";

const fraction = v.pipe(v.number(), v.minValue(0), v.maxValue(1));

const SCENE_CHANGE = v.partial(v.strictObject({
  source: v.picklist(NAMED_SCENES),
  width: v.nullable(v.number()),
  pose: v.partial(
    v.strictObject({
      x: v.number(),
      y: v.number(),
      yaw: v.number(),
      pitch: v.number(),
      roll: v.number(),
    }),
  ),
  background: v.picklist(NAMED_SCENES),
  lux: v.number(),
  kelvin: v.number(),
  distance: v.number(),
  flicker: v.picklist([0, 50, 60]),
  shake: v.number(),
  pan: v.number(),
  roll: v.number(),
  approach: v.number(),
}));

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
    change: SCENE_CHANGE,
  }),
]);

export type SceneEdit = v.InferOutput<typeof SCENE_CHANGE>;
export type Command = v.InferOutput<typeof COMMAND>;

export function parseCommand(text: string): Command {
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), COMMAND), text);
  if (parsed.success) return parsed.output;
  throw new HalError("ILLEGAL_ARGUMENT", `Cannot read the command: ${parsed.issues[0].message}`);
}
