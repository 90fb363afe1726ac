// Contexts and messages hold buffers, bigints and typed arrays. An inspector that writes them as
// JSON would send megabytes a frame, or throw.

import type { Inspector } from "../actors/provider/provider_actor.ts";
import type { AnyMachineSnapshot, InspectionEvent } from "../deps/xstate.ts";
import { Metadata } from "../hal/metadata/metadata.ts";

const MAX_VALUES = 120;
const MAX_DEPTH = 4;
const MAX_ITEMS = 9;
const MAX_FIELDS = 24;
const MAX_TEXT = 160;

/** A few words for an object that is not worth opening. */
function labelOf(value: object): string | undefined {
  if (value instanceof Metadata) return `Metadata(${value.size})`;
  if (value instanceof Error) return `${value.name}: ${value.message}`.slice(0, MAX_TEXT);
  if (value instanceof Map || value instanceof Set || Array.isArray(value)) return undefined;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return undefined;
  const { length, byteLength, width, height } = value as Record<string, unknown>;
  const extent = typeof width === "number" ? `${width}x${height}` : length ?? byteLength ?? "";
  return `${value.constructor.name}(${extent})`;
}

/** `budget` is shared out among the children, so that one large field cannot crowd out the rest. */
function compact(value: unknown, budget = MAX_VALUES, depth = 0): unknown {
  if (typeof value === "string") return value.slice(0, MAX_TEXT);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "bigint" || typeof value === "symbol") return String(value);
  if (typeof value === "function") return "function";
  if (typeof value !== "object" || value === null) return value;
  try {
    const label = labelOf(value);
    if (label !== undefined) return label;
    const isList = Array.isArray(value) || value instanceof Set;
    const all = isList ? [...value] : value instanceof Map ? [...value] : Object.entries(value);
    const count = Math.min(all.length, isList ? MAX_ITEMS : MAX_FIELDS);
    if (count > 0 && (depth === MAX_DEPTH || count > budget)) {
      return `${isList ? "Array" : "Object"}(${all.length})`;
    }
    const kept = all.slice(0, count);
    const nested = kept.filter((item) => (isList ? item : item[1]) instanceof Object).length;
    const child = (item: unknown) => compact(item, (budget - count) / nested, depth + 1);
    const more = all.length > count ? [`${all.length - count} more`] : [];
    return isList ? [...kept.map(child), ...more] : Object.fromEntries([
      ...kept.map(([key, item]) => [String(key).slice(0, MAX_TEXT), child(item)]),
      ...more.map((text) => ["…", text]),
    ]);
  } catch {
    return "unreadable";
  }
}

function compactSnapshot(snapshot: unknown): unknown {
  const { status, value, context, error } = (snapshot ?? {}) as Partial<AnyMachineSnapshot>;
  return { status, value, context: compact(context), error: compact(error) };
}

function compactEvent(inspected: InspectionEvent): InspectionEvent {
  const { actorRef } = inspected;
  return {
    ...inspected,
    ..."event" in inspected && { event: compact(inspected.event) },
    ..."snapshot" in inspected && { snapshot: compactSnapshot(inspected.snapshot) },
    // A new actor comes with no snapshot, so an inspector asks it for one.
    ...inspected.type === "@xstate.actor" && {
      actorRef: Object.create(actorRef, {
        getSnapshot: { value: () => compactSnapshot(actorRef.getSnapshot()) },
      }),
    },
  } as InspectionEvent;
}

/**
 * Wraps an observer, such as `@statelyai/inspect`'s, so that each event and snapshot that it sees is
 * small, plain JSON.
 *
 * ```ts
 * import { CameraProvider, compactInspection } from "../mod.ts";
 *
 * const inspect = compactInspection((seen) => {
 *   if (seen.type === "@xstate.snapshot") console.log(JSON.stringify(seen.snapshot));
 * });
 * await using provider = await CameraProvider.create({ inspect });
 * ```
 */
export function compactInspection(observer: Inspector): (event: InspectionEvent) => void {
  return (event) =>
    typeof observer === "function"
      ? observer(compactEvent(event))
      : observer.next?.(compactEvent(event));
}
