// Characteristics as JSON: what `camhal info --json` writes, or the Android emulated camera's files.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument, inContext } from "../../hal/errors.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { findTag } from "../../hal/metadata/tags.ts";
import type { Profile } from "../profiles/profiles.ts";
import { listedIdsOf, withPhysicalCameras } from "./physical_links.ts";

/** The emulator writes every value as text in a flat list, and may be of a newer Android. */
function fromEmulator(key: string, values: string[], leftOut: Set<string>): unknown {
  const tag = findTag(key);
  if (tag === undefined) return void leftOut.add(key);
  if (tag.type === "rational") {
    return values.flatMap((value, at) => at % 2 === 0 ? [[value, values[at + 1]]] : []);
  }
  if (tag.form === "string") return values.join("");
  const isNewer = (value: string) =>
    tag.enum !== undefined && /^[A-Z]/.test(value) && !(value in tag.enum) &&
    !["TRUE", "FALSE"].includes(value);
  for (const value of values.filter(isNewer)) leftOut.add(value);
  if (tag.form !== "configurations") return values.filter((value) => !isNewer(value));
  const isSound = (row: string[]) => row.slice(0, 3).every((value) => /^\d+$/.test(value));
  if (!rowsOf(values, 4).every(isSound)) leftOut.add("a malformed stream configuration");
  return rowsOf(values, 4).filter(isSound).flat();
}

/** What `info --json --physical` writes: the physical cameras follow in the order of their ids. */
function asLogical([logical, ...lenses]: readonly Profile[], ids: readonly string[]): Profile {
  let free = 0;
  while (ids.includes(String(free))) free++;
  const named = (camera: Profile, id: string) => ({ ...camera, id, name: `Camera ${id}` });
  return {
    ...named(logical, String(free)),
    physicalCameras: lenses.map((lens, at) => named(lens, ids[at])),
  };
}

/** `leftOut` is told of keys and values that are newer than Android 13, and have no id to be kept under. */
export async function camerasInJson(text: string, leftOut: Set<string>): Promise<Profile[]> {
  const jsonc = await import("../../deps/jsonc.ts");
  const errors: { error: number; offset: number; length: number }[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  for (const { offset } of errors) {
    throw illegalArgument(
      errors.at(-1)!.offset >= text.trimEnd().length
        ? "its JSON is cut short"
        : `its JSON is wrong at line ${text.slice(0, offset).split("\n").length}`,
    );
  }
  let isFromEmulator = false;
  const cameras = [jsonc.getNodeValue(tree!)].flat().map((camera, index) =>
    inContext(`camera ${index}`, () => {
      const entries = Object.entries(camera ?? {});
      if (!entries.some(([key]) => key.startsWith("android."))) {
        throw illegalArgument("it is not an object of android.* characteristics");
      }
      isFromEmulator = entries.every(([, value]) =>
        Array.isArray(value) && value.every((item) => typeof item === "string")
      );
      const json = isFromEmulator
        ? entries.map(([key, values]) => [key, fromEmulator(key, values as string[], leftOut)])
        : entries;
      const characteristics = Metadata.fromJSON(
        Object.fromEntries(json.filter(([, value]) => value !== undefined)),
        { lenient: true },
      );
      return { id: String(index), name: `Camera ${index}`, characteristics };
    })
  );
  const ids = cameras.length > 1 ? listedIdsOf(cameras[0]) : [];
  if (!isFromEmulator && ids.length > 0 && ids.length === cameras.length - 1) {
    return [asLogical(cameras, ids)];
  }
  // The emulator's array is a logical camera and then its physical ones, whose ids it makes up.
  const [first, ...rest] = withPhysicalCameras(cameras);
  const isEmulatedLogical = rest.length > 0 && !first.physicalCameras &&
    listedIdsOf(first).length === rest.length;
  return isEmulatedLogical
    ? [{ ...first, physicalCameras: rest }, ...rest]
    : withPhysicalCameras(cameras);
}
