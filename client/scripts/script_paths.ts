// The files that a script names, which are looked for beside it.

import { dirname, isAbsolute, join } from "node:path";
import { pathOf } from "../../hal/input/files.ts";
import { namesFfmpegInput, withPathPlaced } from "../../sensors/ffmpeg/input.ts";
import type { SceneOptions } from "../../sensors/simulated/scene.ts";
import { isBuiltInScene } from "../../sensors/simulated/scene_change.ts";

export function besideScript(scriptPath: string, path: string): string {
  if (/^(file:|\w{2,}:\/\/)/i.test(path)) return pathOf("a file", path);
  return isAbsolute(path) ? path : join(dirname(scriptPath), path);
}

export function sensorBesideScript(scriptPath: string, written: string): string {
  const place = (path: string) => besideScript(scriptPath, path);
  return namesFfmpegInput(written) ? withPathPlaced(written, place) : place(written);
}

/** A built-in name goes on in lower case, so that no file in the current folder is taken for it. */
export function nameOrPathIn(
  scriptPath: string,
  written: string,
  isBuiltIn: (name: string, path: string) => boolean,
): string {
  const [name, path] = [written.trim(), besideScript(scriptPath, written)];
  return isBuiltIn(name, path) ? name.toLowerCase() : path;
}

export function sceneBesideScript(scriptPath: string, scene: SceneOptions): SceneOptions {
  const placed = { ...scene };
  for (const field of ["source", "background"] as const) {
    const written = scene[field];
    if (typeof written !== "string") continue;
    placed[field] = nameOrPathIn(scriptPath, written, isBuiltInScene);
  }
  return placed;
}
