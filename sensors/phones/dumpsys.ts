// The cameras in the text of `dumpsys media.camera`, which may be a small part of a bug report.

import { illegalArgument, inContext } from "../../hal/errors.ts";
import { isDumpHeader, parseDumpBlock } from "../../hal/metadata/dump_reader.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Profile } from "../profiles/profiles.ts";
import { withPhysicalCameras } from "./physical_links.ts";

/** From Android 8 on, and before. */
const CAMERA_HEAD =
  /^\s*(?:== Camera HAL device (?:\S*\/)?([^\s/]+) (?:\(\S+\) )?static information|Camera (\S+) static information:)/;
const PHYSICAL_HEAD = /^\s*Physical camera (\S+) characteristics:/;
const SECTION_END = /^\s*(?:==|Physical camera )/;
/** Newer versions follow each id in a list of keys with its name. */
const KEY_NAME = /(?<=\d) ?[([][A-Za-z_][\w.]*[)\]]/g;

function conflictsIn(head: string): string[] {
  const [, listed = ""] = head.match(/Conflicting [Dd]evices:((?:.*)(?:\n +\S+ *(?=\n))*)/) ?? [];
  return listed.split(/[\s,]+/).filter((id) => id !== "" && !/^none$/i.test(id));
}

/** The block that follows the heading at `start`, if one does, and the line to go on from. */
function blockUnder(
  lines: string[],
  start: number,
  id: string,
): { head: string; metadata?: Metadata; end: number } {
  const isInSection = (line: number) =>
    line < lines.length && !SECTION_END.test(lines[line]) && !CAMERA_HEAD.test(lines[line]);
  let at = start + 1;
  while (isInSection(at) && !isDumpHeader(lines[at])) at++;
  if (at === lines.length) {
    throw illegalArgument(
      `it breaks off at line ${at}, before the characteristics of camera ${id}`,
    );
  }
  const head = `${lines.slice(start, at).join("\n")}\n`;
  // A HAL1 device has no metadata.
  if (!isDumpHeader(lines[at])) return { head, end: at };
  for (let line = at + 1; isInSection(line); line++) {
    if (lines[line].trimStart().startsWith("[")) lines[line] = lines[line].replace(KEY_NAME, "");
  }
  const parse = () => parseDumpBlock(lines, at, { keepsUnknownNames: true });
  return { head, ...inContext(`camera ${id}`, parse) };
}

export function camerasInDump(text: string): Profile[] {
  const lines = text.split("\n");
  const [cameras, hidden] = [new Map<string, Profile>(), new Map<string, Profile>()];
  for (let at = 0; at < lines.length; at++) {
    const listed = lines[at].includes("static information") && CAMERA_HEAD.exec(lines[at]);
    const match = listed ||
      (lines[at].includes("Physical camera") && PHYSICAL_HEAD.exec(lines[at]));
    if (!match) continue;
    const [id, found] = [match[1] ?? match[2], listed ? cameras : hidden];
    // A bug report may hold the dump twice, and two logical cameras may share a physical one.
    if (found.has(id)) continue;
    const { head, metadata, end } = blockUnder(lines, at, id);
    at = end - 1;
    if (metadata === undefined) continue;
    const cost = head.match(/Resource [Cc]ost: (\d+)/)?.[1];
    found.set(id, {
      id,
      name: `Camera ${id}`,
      characteristics: metadata,
      resourceCost: cost ? Math.min(100, Number(cost)) : undefined,
      conflictingDevices: conflictsIn(head),
    });
  }
  const promised = Number(text.match(/^\s*Number of camera devices: (\d+)/m)?.[1]);
  const heads =
    lines.filter((line) => line.includes("static information") && CAMERA_HEAD.test(line)).length;
  if (heads < promised) {
    throw illegalArgument(
      `it is cut short: it has ${heads} of the ${promised} cameras that it counts`,
    );
  }
  return withPhysicalCameras([...cameras.values()], [...hidden.values()]);
}
