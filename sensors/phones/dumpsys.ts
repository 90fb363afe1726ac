// The cameras in the text of `dumpsys media.camera`, which may be a small part of a bug report.

import { illegalArgument, inContext } from "../../hal/errors.ts";
import { isDumpHeader, parseDumpBlock } from "../../hal/metadata/dump_reader.ts";
import type { Profile } from "../profiles.ts";

/** From Android 8 on, and before. */
const CAMERA_HEAD =
  /^\s*(?:== Camera HAL device (?:\S*\/)?([^\s/]+) (?:\(\S+\) )?static information|Camera (\S+) static information:)/;
const SECTION_END = /^\s*(?:==|Physical camera )/;
/** Newer versions follow each id in a list of keys with its name. */
const KEY_NAME = /(?<=\d) ?[([][A-Za-z_][\w.]*[)\]]/g;

function conflictsIn(head: string): string[] {
  const [, listed = ""] = head.match(/Conflicting [Dd]evices:((?:.*)(?:\n +\S+ *(?=\n))*)/) ?? [];
  return listed.split(/[\s,]+/).filter((id) => id !== "" && !/^none$/i.test(id));
}

export function camerasInDump(text: string): Profile[] {
  const lines = text.split("\n");
  const cameras = new Map<string, Profile>();
  for (let at = 0; at < lines.length; at++) {
    const match = lines[at].includes("static information") && CAMERA_HEAD.exec(lines[at]);
    if (!match) continue;
    const [id, start] = [match[1] ?? match[2], at];
    const isInSection = (line: number) =>
      line < lines.length && !SECTION_END.test(lines[line]) && !CAMERA_HEAD.test(lines[line]);
    while (isInSection(at + 1) && !isDumpHeader(lines[at + 1])) at++;
    if (at + 1 === lines.length) {
      throw illegalArgument(
        `it breaks off at line ${at + 1}, before the characteristics of camera ${id}`,
      );
    }
    // A HAL1 device has no metadata, and a bug report may hold the dump twice.
    if (!isDumpHeader(lines[at + 1]) || cameras.has(id)) continue;
    for (let line = at + 2; isInSection(line); line++) {
      if (lines[line].trimStart().startsWith("[")) lines[line] = lines[line].replace(KEY_NAME, "");
    }
    const head = `${lines.slice(start, at + 1).join("\n")}\n`;
    const { metadata, end } = inContext(
      `camera ${id}`,
      () => parseDumpBlock(lines, at + 1, { keepsUnknownNames: true }),
    );
    const cost = head.match(/Resource [Cc]ost: (\d+)/)?.[1];
    cameras.set(id, {
      id,
      name: `Camera ${id}`,
      characteristics: metadata,
      resourceCost: cost ? Math.min(100, Number(cost)) : undefined,
      conflictingDevices: conflictsIn(head),
    });
    at = end - 1;
  }
  const promised = Number(text.match(/^\s*Number of camera devices: (\d+)/m)?.[1]);
  const heads =
    lines.filter((line) => line.includes("static information") && CAMERA_HEAD.test(line)).length;
  if (heads < promised) {
    throw illegalArgument(
      `it is cut short: it has ${heads} of the ${promised} cameras that it counts`,
    );
  }
  return [...cameras.values()];
}
