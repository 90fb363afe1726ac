// The cameras in the text of `dumpsys media.camera`, which may be a small part of a bug report.

import { stripVTControlCharacters } from "node:util";
import { illegalArgument, inContext } from "../../hal/errors.ts";
import { isDumpHeader, parseDumpBlock } from "../../hal/metadata/dump_reader.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Profile } from "../profiles/profiles.ts";
import { withPhysicalCameras } from "./physical_links.ts";

/** From Android 8 on, and before. Android 7 leaves out "static". */
const CAMERA_HEAD =
  /^\s*(?:== Camera HAL device (?:\S*\/)?([^\s/]+) (?:\(\S+\) )?static information|Camera (\S+) (?:static )?information:)/;
const PHYSICAL_HEAD = /^\s*Physical camera (\S+) characteristics:/;
const SECTION_END = /^\s*(?:==|Physical camera )/;
/** What Android prints in place of a camera's characteristics, and what that means. */
const STAND_INS: readonly [line: RegExp, cause: string][] = [
  [
    /^\s*(?:API2 not directly supported|Device version: 0x1[\da-f]{2}\b)/,
    "HAL1, which has no characteristics",
  ],
  [
    /^\s*<?Error reading (?:camera characteristics|static information)/,
    "the phone failed to read the characteristics",
  ],
  [
    /^\s*Dumping camera metadata array: Not allocated/,
    "the phone failed to read the characteristics",
  ],
];
/** A section that follows the cameras. */
const DUMP_END = /^\s*(?:== Vendor tags|(?:== )?Camera (?:error )?traces)/;

/** What a dump has of each camera. */
export interface DumpedCameras {
  readonly cameras: Profile[];
  /** The cameras that it lists with no characteristics, each with the cause. */
  readonly undescribed: string[];
}

function conflictsIn(head: string): string[] {
  const [, listed = ""] =
    head.match(/Conflicting [Dd]evices:((?:.*)(?:\n[ \t]+\S+[ \t]*(?=\n))*)/) ?? [];
  return listed.split(/[\s,]+/).filter((id) => id !== "" && !/^none$/i.test(id));
}

/** The block that follows the heading at `start` or why none does, and the line to go on from. */
function blockUnder(
  lines: readonly string[],
  start: number,
  id: string,
): { metadata?: Metadata; cause?: string; head?: string; end: number } {
  for (let at = start + 1; at < lines.length; at++) {
    const [, cause] = STAND_INS.find(([line]) => line.test(lines[at])) ?? [];
    if (cause) return { cause, end: at };
    if (SECTION_END.test(lines[at]) || CAMERA_HEAD.test(lines[at])) {
      return { cause: "no characteristics follow the heading", end: at };
    }
    if (!isDumpHeader(lines[at])) continue;
    const head = `${lines.slice(start, at).filter((line) => line.trim()).join("\n")}\n`;
    return { head, ...inContext(`camera ${id}`, () => parseDumpBlock(lines, at)) };
  }
  throw illegalArgument(
    `it breaks off at line ${lines.length}, before the characteristics of camera ${id}`,
  );
}

function expectAllCounted(text: string, lines: readonly string[], found: number): void {
  const counted = Number(text.match(/^[ \t]*Number of camera devices: (\d+)/m)?.[1] ?? 0);
  if (found >= counted) return;
  const cause = lines.some((line) => DUMP_END.test(line)) ? "" : "it is cut short: ";
  throw illegalArgument(`${cause}it has ${found} of the ${counted} cameras that it counts`);
}

export function camerasInDump(saved: string): DumpedCameras {
  // A dump that was copied from a terminal or a web page has its colours or its no-break spaces.
  const text = stripVTControlCharacters(saved).replaceAll("\u00a0", " ");
  const lines = text.split("\n");
  const [cameras, hidden] = [new Map<string, Profile>(), new Map<string, Profile>()];
  const causes = new Map<string, string>();
  for (let at = 0; at < lines.length; at++) {
    const listed = lines[at].includes(" information") && CAMERA_HEAD.exec(lines[at]);
    const match = listed ||
      (lines[at].includes("Physical camera") && PHYSICAL_HEAD.exec(lines[at]));
    if (!match) continue;
    const [id, found] = [match[1] ?? match[2], listed ? cameras : hidden];
    // A bug report may hold the dump twice, and two logical cameras may share a physical one.
    if (found.has(id)) continue;
    const { head = "", metadata, cause, end } = blockUnder(lines, at, id);
    at = end - 1;
    if (listed && cause) causes.set(id, cause);
    if (metadata === undefined) continue;
    // A phone may list one camera under both HAL1 and HAL3.
    if (listed) causes.delete(id);
    const cost = head.match(/Resource [Cc]ost: (\d+)/)?.[1];
    found.set(id, {
      id,
      name: `Camera ${id}`,
      characteristics: metadata,
      resourceCost: cost ? Math.min(100, Number(cost)) : undefined,
      conflictingDevices: conflictsIn(head),
    });
  }
  expectAllCounted(text, lines, cameras.size + causes.size);
  return {
    cameras: withPhysicalCameras([...cameras.values()], [...hidden.values()]),
    undescribed: Array.from(
      Map.groupBy(causes.keys(), (id) => causes.get(id)),
      ([cause, ids]) => `camera${ids.length > 1 ? "s" : ""} ${ids.join(" and ")} (${cause})`,
    ),
  };
}
