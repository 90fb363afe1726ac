import assert from "node:assert/strict";
import { readExports } from "../../tools/release_record/exports.ts";
import { scratchFolder } from "../support/environment.ts";
import { exportBreaks } from "./export_breaks.ts";

const RELEASED = `
const TABLE = { iso: 100, mode: "auto" };
export type Key = keyof typeof TABLE;
export type Value<K extends Key> = K extends unknown ? (typeof TABLE)[K] : never;
export const KINDS = ["stall", "buffer"] as const;
export const RULES = [{ id: "order", statement: "Frames come in order" }] as const;
export const Usage = { READ: 3, WRITE: 48 } as const;
interface Scene { readonly source?: string; readonly lux?: number }
export interface Options {
  readonly scene?: Scene;
  readonly fault?: typeof KINDS[number];
  readonly onFrame?: (photo: Photo) => void;
  /** @internal */
  readonly standIn?: string;
}
export interface Photo { readonly width: number; readonly state: "ok" | "lost"; readonly next?: Photo }
export type Message = { type: "shutter"; at: bigint } | { type: "error"; code: number };
export class Camera {
  #id = 0;
  dropped = 0;
  constructor(options?: Options) {}
  take(quality?: number): Promise<Photo> { throw 0; }
  get<K extends Key>(key: K): Value<K> { throw 0; }
  listen(): Message { throw 0; }
  flush(): void {}
  [Symbol.dispose](): void {}
  /** @internal */
  claim(): void {}
}
export type Device = Omit<Camera, "claim">;
export function trace(device: Device, ids: readonly number[]): void {}
export function share(camera: Camera, path: string | URL): void {}
`;

/** What changes, the source before, and the source after. */
const ADDITIONS = [
  ["a new export", "export class", "export const VERSION = 2; export class"],
  ["a new method", "flush()", "zoom(ratio: number): void {} flush()"],
  ["a new option", "readonly lux?", "readonly pose?: number; readonly lux?"],
  ["a new optional argument", "quality?: number", "quality?: number, mode?: string"],
  ["an argument that becomes optional", "ids: readonly", "ids?: readonly"],
  ["a new field of a result", "readonly width", "readonly height: number; readonly width"],
  ["a wider option", "source?: string", "source?: string | URL"],
  ["a list widened to an iterable", "readonly number[]", "Iterable<number>"],
  ["a new name that is taken", '"stall", ', '"stall", "fence", '],
  ["a new name that is given", '"ok" | ', '"ok" | "late" | '],
  ["a new kind of message", "code: number }", 'code: number } | { type: "idle" }'],
  ["a new key with a new type of value", "iso: 100", "iso: 100, time: 1n"],
  ["a new constant", "WRITE: 48", "WRITE: 48, GPU: 256"],
  ["a new rule", "[{ id:", '[{ id: "fence", statement: "Fences all signal" }, { id:'],
  ["a reworded rule", "come in order", "are in order"],
  ["a further argument to a callback", "(photo: Photo)", "(photo: Photo, count: number)"],
  ["a result where there was none", "flush(): void {}", "flush(): number { return 0; }"],
  ["a renamed private type", "Scene", "Surroundings"],
  ["a renamed private field", "#id", "#slot"],
  ["the loss of an internal method", "claim(): void {}", "other(): void {}"],
  ["the loss of an internal option", "standIn", "other"],
];

/** The same, and then what the guard must say. */
const BREAKS = [
  ["a removed function", "export function share", "function share", /^share is no longer exp/],
  ["a removed type", "export interface Photo", "interface Photo", /^Photo is no longer exported/],
  ["a value exported as a type", "export class", "export type { Camera }; class", /^Camera is no/],
  ["a removed method", "flush(): void {}", "", /\.flush is gone/],
  ["a method made internal", "  flush()", "/** @internal */ flush()", /\.flush is gone/],
  ["a removed disposer", "[Symbol.dispose]", "close", /\[Symbol.dispose\] is gone/],
  ["a private constructor", "constructor", "private constructor", /no longer be constructed/],
  ["a removed optional option", "; readonly lux?: number", "", /scene\.lux is gone/],
  ["an option made required", "lux?", "lux", /scene\.lux is now required/],
  ["a removed name that was taken", '"stall", ', "", /fault no longer has "stall"/],
  ["a removed name that was given", '"ok" | "lost"', '"ok"', /state no longer has "lost"/],
  ["a new required argument", "flush()", "flush(why: string)", /flush needs 1 arguments, not 0/],
  ["a removed optional argument", "quality?: number", "", /take\(argument 1\) is gone/],
  ["a narrower argument", "string | URL", "URL", /share\(argument 2\) no longer has string/],
  ["a list that must be mutable", "readonly number[]", "number[]", /was a read-only list/],
  ["an argument narrowed to a class", "device: Device", "device: Camera", /only an instance/],
  ["a removed field of a result", "readonly width: number; ", "", /\.width is gone/],
  ["a result's field made optional", "width:", "width?:", /\.width may now be absent/],
  ["a result that may be null", "Promise<Photo>", "Promise<Photo | null>", /may now be null/],
  ["a result that is no longer a promise", "Promise<Photo>", "Photo", /was Promise/],
  ["a changed field of one message", "at: bigint", "at: number", /at was bigint and is number/],
  ["a removed argument of a callback", "(photo: Photo)", "()", /onFrame\(argument 1\) is gone/],
  ["a field made read-only", "dropped", "readonly dropped", /dropped is now read-only/],
  ["a changed constant", "READ: 3", "READ: 2", /^Usage\.READ was 3 and is 2$/],
  ["a removed key", "iso: 100, ", "", /get\(argument 1\) no longer has "iso"/],
  ["a key with another type of value", "iso: 100", "iso: 100n", /Value\.iso was number/],
];

/** One program holds every version, since starting the checker is what takes the time. */
function readVersions() {
  using folder = scratchFolder();
  const versions = [["released", "", ""], ...ADDITIONS, ...BREAKS];
  return readExports(
    folder.path(),
    Object.fromEntries(versions.map(([change, old, replacement], at) => {
      assert.ok(RELEASED.includes(old), change);
      folder.write(`${at}.ts`, RELEASED.replaceAll(old, replacement));
      return [change, `${at}.ts`];
    })),
  );
}

let graph;

function breaksAfter(change) {
  graph ??= readVersions();
  const released = { ...graph, modules: { [change]: graph.modules.released } };
  return exportBreaks(released, graph, change);
}

for (const [change] of ADDITIONS) {
  Deno.test(`the guard passes ${change}`, () => assert.deepEqual(breaksAfter(change), []));
}

for (const [change, , , message] of BREAKS) {
  Deno.test(`the guard fails on ${change}`, () => {
    assert.match(breaksAfter(change).join("\n"), new RegExp(message, "m"));
  });
}

Deno.test("a type that the checker cannot resolve is an error, and does not pass as any", () => {
  using folder = scratchFolder();
  folder.write("mod.ts", "export function open(options: Missing): void {}");
  assert.throws(() => readExports(folder.path(), { ".": "mod.ts" }), /Cannot resolve .* open/);
});
