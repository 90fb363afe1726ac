// Characteristics as JSON: what `camhal info --json` writes, or the Android emulated camera's files.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { illegalArgument, inContext } from "../../hal/errors.ts";
import { parseLooseJson } from "../../hal/input/loose_json.ts";
import { rawValueOf } from "../../hal/metadata/entry_values.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { isEnumName } from "../../hal/metadata/raw_entry.ts";
import { findTag } from "../../hal/metadata/tags.ts";
import { parseElement } from "../../hal/metadata/values.ts";
import type { Profile } from "../profiles/profiles.ts";
import { listedIdsOf, withPhysicalCameras } from "./physical_links.ts";

/** The emulator writes every value as text in a flat list, and may be of a newer Android. */
function fromEmulator(key: string, values: string[], leftOut: Set<string>): unknown {
  const tag = findTag(key);
  if (tag === undefined) return void leftOut.add(key);
  if (tag.type === "rational") return rowsOf(values, 2);
  return tag.form === "string" ? values.join("") : values;
}

/**
 * Spells out an entry with a name that its tag lacks at that place, so it reads as in a dump: a
 * newer name is kept, and a format written as INPUT is 1.
 */
function keepingNames(key: string, json: unknown): unknown {
  const tag = findTag(key);
  if (tag === undefined || tag.id === null || tag.form === "string") return json;
  const values = [json].flat().map((item, index) => {
    if (typeof item === "boolean") return Number(item);
    if (typeof item === "object") return item;
    const isName = isEnumName(tag.type, item) || Object.hasOwn(tag.enum ?? {}, item as string);
    if (!isName) return item;
    try {
      return rawValueOf(tag, parseElement(tag, item, index));
    } catch {
      return item;
    }
  });
  const hasName = values.some((value) => isEnumName(tag.type, value));
  return hasName ? { id: tag.id, type: tag.type, values } : json;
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

/** `leftOut` is told of keys that are newer than Android 14, and have no id to be kept under. */
export async function camerasInJson(text: string, leftOut: Set<string>): Promise<Profile[]> {
  const json = await parseLooseJson(text);
  let isFromEmulator = false;
  const cameras = [json].flat().map((camera, index) =>
    inContext(`camera ${index}`, () => {
      const entries = Object.entries(camera ?? {});
      if (!entries.some(([key]) => key.startsWith("android."))) {
        throw illegalArgument("it is not an object of android.* characteristics");
      }
      isFromEmulator = entries.every(([, value]) =>
        Array.isArray(value) && value.every((item) => typeof item === "string")
      );
      const json: [string, unknown][] = isFromEmulator
        ? entries.map(([key, values]) => [key, fromEmulator(key, values as string[], leftOut)])
        : entries;
      const characteristics = Metadata.fromJSON(
        Object.fromEntries(
          json.filter(([, value]) => value !== undefined)
            .map(([key, value]) => [findTag(key)?.name ?? key, keepingNames(key, value)]),
        ),
        { lenient: true },
      );
      return { id: String(index), name: `Camera ${index}`, characteristics };
    })
  );
  if (cameras.length === 0) throw illegalArgument("its JSON is a list of no cameras");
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
