// Checks the options of a `Camera`'s calls, and says where one that is in the wrong place belongs.

import { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { PROVIDER_OPTIONS } from "../../actors/provider/provider_options.ts";
import { illegalArgument, messageOf, quote } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import {
  expectFunction,
  expectInstance,
  expectObject,
  type NoticeHandler,
  readOptions,
} from "../../hal/input/arguments.ts";
import { suggestion } from "../../hal/input/names.ts";
import { SCENE_FIELDS } from "../../sensors/simulated/scene_change.ts";
import { type CameraControls, CONTROL_NAMES } from "./camera_controls.ts";

const WAITING = ["signal", "maxFrames"] as const;
const OPTIONS_OF = {
  takePhoto: ["format", "size", "quality", "mode", "controls", ...WAITING],
  frames: ["size", "mode", "count", "zeroCopy", "signal"],
  record: ["seconds", "size", "signal", "onProgress"],
  burst: ["format", "size", ...WAITING],
  bracket: ["format", "size", ...WAITING],
  focusAt: ["size", ...WAITING],
  settle: WAITING,
  hold: WAITING,
  wait: ["signal"],
  save: ["quality"],
  toJpeg: ["quality"],
} as const;

export type Call = keyof typeof OPTIONS_OF;

/** Programs for the first release may pass anything under these names, which it ignored. */
const ADDED_LATER: Partial<Record<Call, readonly string[]>> = {
  takePhoto: ["quality", "mode"],
  frames: ["size"],
  record: ["size"],
  focusAt: ["size"],
  save: ["quality"],
  toJpeg: ["quality"],
};

const CAMERA_OPTIONS = [
  "camera",
  "size",
  "format",
  "controls",
  "zeroShutterLag",
  "provider",
  "trace",
  "signal",
];
const OPEN_OPTIONS = [...CAMERA_OPTIONS, ...PROVIDER_OPTIONS];

/** What other camera libraries call each of ours. */
const OTHER_NAMES: Record<string, readonly string[]> = {
  size: ["width", "height", "resolution"],
  seconds: ["duration", "length", "time"],
  count: ["frames", "limit"],
  camera: ["id", "cameraId", "deviceId", "facing", "facingMode"],
  sensor: ["device"],
  format: ["type", "mimeType"],
  signal: ["timeout"],
  fps: ["frameRate", "framerate"],
  exposureSeconds: ["exposure", "exposureTime", "shutter", "shutterSpeed"],
  exposureBiasStops: ["exposureCompensation", "ev"],
  focusMetres: ["focus", "focusDistance", "focusMeters"],
  iso: ["gain", "sensitivity"],
  flash: ["torch"],
  mirror: ["mirrored", "flip", "hflip"],
};

const EXAMPLES: Record<string, string> = {
  size: "{ width: 640, height: 480 }",
  signal: "AbortSignal.timeout(5000)",
  camera: '"1"',
};

/** What to write in place of `typed`, in a call whose options are `names`. */
function adviceOn(typed: string, names: readonly string[]): string {
  const name = Object.keys(OTHER_NAMES).find((ours) => OTHER_NAMES[ours].includes(typed)) ?? typed;
  const field = `${name}: ${Object.hasOwn(EXAMPLES, name) ? EXAMPLES[name] : "..."}`;
  const within = (option: string, call: string) =>
    names.includes(option) ? `write ${option}: { ${field} }` : `call camera.${call}({ ${field} })`;
  if (names.includes(name)) return `write ${field}`;
  if (CONTROL_NAMES.includes(name)) return `it is a control: ${within("controls", "set")}`;
  if (SCENE_FIELDS.includes(name)) return `it is part of the scene: ${within("scene", "setScene")}`;
  if (["path", "file", "filename", "output"].includes(name) && names.includes("quality")) {
    return "to write a file, call save(path) on what it gives";
  }
  const calls = Object.entries<readonly string[]>({ "Camera.open": OPEN_OPTIONS, ...OPTIONS_OF })
    .filter(([, options]) => options.includes(name)).map(([call]) => call);
  if (calls.length === 0) return suggestion(typed, names);
  return `give ${field} to ${new Intl.ListFormat("en", { type: "disjunction" }).format(calls)}`;
}

function rule(name: string, value: unknown, holds: boolean, expected: string): void {
  if (!holds) throw illegalArgument(`${name} takes ${expected}, not ${quote(value)}`);
}

const isNumeric = (value: unknown) => typeof value === "number" || typeof value === "string";

/** By an option's name, or by its call and name where it means something else in another. */
const CHECKS: Record<string, (value: never, name: string) => void> = {
  size: (size: Size, name) =>
    rule(
      name,
      size,
      [size.width, size.height].every(Number.isInteger),
      `whole numbers as in ${EXAMPLES.size}`,
    ),
  signal: (signal: AbortSignal, name) =>
    rule(
      name,
      signal,
      typeof signal.throwIfAborted === "function",
      "an AbortSignal, such as controller.signal",
    ),
  quality: (quality: number, name) =>
    rule(
      name,
      quality,
      Number.isInteger(quality) && quality >= 1 && quality <= 100,
      "a whole number from 1 to 100",
    ),
  count: (count: number, name) =>
    rule(name, count, isNumeric(count) && count >= 0, "a number from 0"),
  maxFrames: (count: number, name) =>
    rule(name, count, isNumeric(count) && count >= 0, "a number from 0"),
  seconds: (seconds: number, name) =>
    rule(name, seconds, isNumeric(seconds) && seconds > 0, "a number above 0"),
  "takePhoto mode": (mode: string, name) =>
    rule(name, mode, mode === "night" || mode === "hdr", '"night" or "hdr"'),
  controls: checkControlNames,
  onProgress: (callback, name) => expectFunction(name, callback),
  trace: (callback, name) => expectFunction(name, callback),
  provider: (provider, name) => expectInstance(name, provider, CameraProvider),
};

/** `false`, as from `condition && value`, is as good as nothing. */
const givenOrNothing = (value: unknown) => value === null || value === false ? undefined : value;

function checkValue(name: string, value: unknown, call?: Call): void {
  if (value !== undefined) (CHECKS[`${call} ${name}`] ?? CHECKS[name])?.(value as never, name);
}

function refuseUnknown(what: string, given: object, names: readonly string[]): void {
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw illegalArgument(`unknown ${what} ${quote(unknown)}; ${adviceOn(unknown, names)}`);
}

export function checkControlNames(controls: CameraControls): void {
  refuseUnknown(
    "control",
    expectObject("a set of controls", controls, "{ iso: 400 }"),
    CONTROL_NAMES,
  );
}

/** Throws for a bad value or an unknown option. */
export function openOptions<Options extends { readonly standIn?: unknown }>(
  options: Options,
): Options {
  const { standIn: _, ...given } = expectObject("the options argument", options, '{ camera: "1" }');
  refuseUnknown("option", given, OPEN_OPTIONS);
  const own = CAMERA_OPTIONS.map((name) => [name, givenOrNothing(options[name as keyof Options])]);
  for (const [name, value] of own) checkValue(name as string, value);
  return { ...options, ...Object.fromEntries(own) };
}

/** The value, unless `check` throws for it. A notice then says why it is ignored. */
export function unlessRefused<Value>(
  [call, name, value]: [Call, string, Value | undefined],
  check: (value: Value) => unknown,
  onNotice: NoticeHandler,
): Value | undefined {
  try {
    if (value !== undefined) check(value);
    return value;
  } catch (error) {
    onNotice(`${call} ignores the option ${quote(name)}; ${messageOf(error)}`);
    return undefined;
  }
}

/** Throws for a bad value. An unknown option only gets a notice, as does a bad one that was added later. */
export function callOptions<Options extends object>(
  call: Call,
  given: Options | undefined,
  onNotice: NoticeHandler,
): Partial<Options> {
  const names = OPTIONS_OF[call] as readonly string[] as readonly (keyof Options & string)[];
  const options = readOptions(call, given, names, onNotice, (name) => adviceOn(name, names));
  // What was said to be ignored must not reach the calls that this one makes.
  return Object.fromEntries(names.map((name) => {
    const [value, check] = [
      givenOrNothing(options[name]),
      (one: unknown) => checkValue(name, one, call),
    ];
    if (ADDED_LATER[call]?.includes(name)) {
      return [name, unlessRefused([call, name, value], check, onNotice)];
    }
    check(value);
    return [name, value];
  })) as Options;
}
