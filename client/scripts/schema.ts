// The shape of a capture script. What depends on the camera is checked in plan.ts.

import * as v from "../../deps/valibot.ts";
import { FORMAT_NAMES, type PixelFormat } from "../../hal/buffers/formats.ts";
import { REQUEST_TEMPLATES } from "../../hal/captures.ts";
import { DEVICE_STATES } from "../../hal/device_state.ts";
import { quote } from "../../hal/errors.ts";
import { CHROMA_LAYOUTS, FAULT_KINDS } from "../../hal/faults.ts";
import { suggestion } from "../../hal/input/names.ts";
import {
  DATA_SPACES,
  type DataSpace,
  DYNAMIC_RANGE_PROFILES,
  OPERATION_MODES,
  PIXEL_MODES,
  ROTATIONS,
  type Stream,
  STREAM_TYPES,
  STREAM_USE_CASES,
} from "../../hal/streams.ts";
import { PICTURE_FITS } from "../../sensors/simulated/scene.ts";
import { type Document, mistakeAt, type Places } from "./document.ts";
import { pauseAfterStep } from "./pauses.ts";
import type { Path } from "./syntax.ts";

const takes = (expected: string) => (issue: v.BaseIssue<unknown>) =>
  `expected ${expected}, not ${quote(issue.input)}`;

const table = v.custom<Record<string, unknown>>(
  (input) => typeof input === "object" && input !== null && !Array.isArray(input),
  takes("an object"),
);

/** A mistyped field is also a missing one. Unknown fields go first, since they have a suggestion. */
const fields = <Entries extends v.ObjectEntries>(entries: Entries) =>
  v.pipe(
    table,
    v.rawCheck<Record<string, unknown>>(({ dataset, addIssue }) => {
      if (!dataset.typed) return;
      const input = dataset.value;
      const key = Object.keys(input).find((name) => !Object.hasOwn(entries, name));
      if (key === undefined) return;
      addIssue({
        message: `unknown field ${quote(key)}; ${suggestion(key, Object.keys(entries))}`,
        path: [{ type: "object", origin: "key", input, key, value: input[key] }],
      });
    }),
    v.object(entries, (issue) => `${issue.expected} is missing`),
  );

const oneOf = <const Name extends string>(what: string, names: readonly Name[]) =>
  v.picklist(
    names,
    (issue) => `unknown ${what} ${quote(issue.input)}; ${suggestion(issue.input, names)}`,
  );

const wholeNumber = (min: number) =>
  v.custom<number>(
    (input) => Number.isSafeInteger(input) && Number(input) >= min,
    takes(`a whole number from ${min}`),
  );

const list = <Item extends v.GenericSchema>(item: Item) =>
  v.pipe(v.array(item, takes("a list")), v.minLength(1, "the list is empty"));

const [text, number] = [v.string(takes("text")), v.number(takes("a number"))];

const cameraId = v.pipe(
  v.union([text, wholeNumber(0)], takes("a camera's id")),
  v.transform(String),
);

const optionalNumber = v.optional(number);

const motionFields = fields({
  shake: optionalNumber,
  pan: optionalNumber,
  roll: optionalNumber,
  approach: optionalNumber,
});
const shake = v.union(
  [v.boolean(), number],
  takes("true, degrees of shake, or an object with shake, pan, roll and approach"),
);

const source = v.pipe(text, v.nonEmpty(takes("a scene's name or a picture's path")));

const sceneFields = fields({
  source: v.optional(source),
  width: v.nullish(v.number(takes("a number of metres, or null to fill the view"))),
  pose: v.optional(fields({
    x: optionalNumber,
    y: optionalNumber,
    yaw: optionalNumber,
    pitch: optionalNumber,
    roll: optionalNumber,
  })),
  background: v.optional(source),
  lux: optionalNumber,
  kelvin: optionalNumber,
  distance: optionalNumber,
  fit: v.optional(oneOf("fit", PICTURE_FITS)),
  turn: v.optional(v.picklist([0, 90, 180, 270], takes("0, 90, 180 or 270"))),
  flicker: v.optional(v.picklist([0, 50, 60], takes("50, 60 or 0"))),
  motion: v.optional(v.lazy((input) => typeof input === "object" ? motionFields : shake)),
});
const sourceAlone = v.pipe(source, v.transform((source) => ({ source })));
const scene = v.lazy((input) => typeof input === "string" ? sourceAlone : sceneFields);

const quirks = fields({
  rowAlignment: v.optional(number),
  chroma: v.optional(oneOf("chroma layout", CHROMA_LAYOUTS)),
  releaseFenceMs: v.optional(number),
});

/** The names that applications know some formats by. */
const FORMAT_ALIASES = {
  P010: { format: "YCBCR_P010" },
  NV21: { format: "YCRCB_420_SP" },
  DEPTH16: { format: "Y16", dataSpace: "DEPTH" },
  DEPTH_POINT_CLOUD: { format: "BLOB", dataSpace: "DEPTH" },
} as const;
type Alias = keyof typeof FORMAT_ALIASES;

const stream = fields({
  id: wholeNumber(0),
  format: oneOf("format", [...FORMAT_NAMES, ...Object.keys(FORMAT_ALIASES) as Alias[]]),
  width: wholeNumber(1),
  height: wholeNumber(1),
  rotation: v.optional(oneOf("rotation", ROTATIONS)),
  dataSpace: v.optional(oneOf("data space", Object.keys(DATA_SPACES) as DataSpace[])),
  streamType: v.optional(oneOf("stream type", STREAM_TYPES)),
  usage: v.optional(wholeNumber(0)),
  physicalCameraId: v.optional(cameraId),
  dynamicRangeProfile: v.optional(oneOf("dynamic range profile", DYNAMIC_RANGE_PROFILES)),
  useCase: v.optional(oneOf("use case", STREAM_USE_CASES)),
  sensorPixelModesUsed: v.optional(list(oneOf("pixel mode", PIXEL_MODES))),
});

const streams = list(v.pipe(
  stream,
  v.transform(({ format, ...rest }): Stream => ({
    ...format in FORMAT_ALIASES
      ? FORMAT_ALIASES[format as Alias]
      : { format: format as PixelFormat },
    ...rest,
  })),
));

const save = v.optional(oneOf("save", ["none", "last", "all"]), "none");

const step = v.pipe(
  fields({
    capture: v.optional(v.nullable(
      fields({
        streams: v.optional(list(wholeNumber(0))),
        count: v.optional(wholeNumber(1), 1),
        template: v.optional(oneOf("template", REQUEST_TEMPLATES), "PREVIEW"),
        settings: v.optional(table, {}),
        physicalSettings: v.optional(v.pipe(table, v.record(text, table))),
        until: v.optional(table),
        save,
      }),
      {},
    )),
    reprocess: v.optional(v.nullable(
      fields({
        frame: v.optional(wholeNumber(0)),
        stream: v.optional(wholeNumber(0)),
        streams: v.optional(list(wholeNumber(0))),
        settings: v.optional(table, {}),
        save,
      }),
      {},
    )),
    scene: v.optional(scene),
    fault: v.optional(fields({
      kind: oneOf("fault", [...FAULT_KINDS, "fence"]),
      stream: v.optional(wholeNumber(0)),
      ms: v.optional(number),
    })),
    quirks: v.optional(quirks),
    configure: v.optional(streams),
    offline: v.optional(v.array(wholeNumber(0), takes("a list of stream ids"))),
    deviceState: v.optional(v.array(oneOf("device state", DEVICE_STATES), takes("a list"))),
    flush: v.optional(v.literal(true, takes("true"))),
  }),
  v.check(
    (input) => Object.keys(input).length === 1,
    "a step does exactly one thing, such as capture or scene",
  ),
);

const script = fields({
  camera: v.optional(cameraId),
  seed: v.optional(wholeNumber(0)),
  clock: v.optional(oneOf("clock", ["virtual", "real"])),
  sensor: v.optional(text),
  profile: v.optional(text),
  scene: v.optional(scene),
  quirks: v.optional(quirks),
  operationMode: v.optional(oneOf("operation mode", OPERATION_MODES)),
  streams,
  steps: v.custom<unknown[]>(Array.isArray, takes("a list")),
});

export type WrittenStep = v.InferOutput<typeof step>;
export type Script = Omit<v.InferOutput<typeof script>, "steps"> & { steps: WrittenStep[] };

function parse<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  places: Places,
  path: Path,
): v.InferOutput<Schema> {
  const parsed = v.safeParse(schema, value, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [{ path: within = [], message }] = parsed.issues;
  throw mistakeAt(places, [...path, ...within.map(({ key }) => key as string | number)], message);
}

export async function readScript(document: Document, signal?: AbortSignal): Promise<Script> {
  const top = parse(script, document.value, document, []);
  const steps: WrittenStep[] = [];
  for (const [index, written] of top.steps.entries()) {
    steps.push(parse(step, written, document, ["steps", index]));
    await pauseAfterStep(index, signal);
  }
  return { ...top, steps };
}
