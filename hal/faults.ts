// Trouble on demand: failures, and behaviour that is legal but that careless clients do not expect.

import { illegalArgument, quote } from "./errors.ts";
import { expectName } from "./input/names.ts";

export const FAULT_KINDS = [
  "request",
  "result",
  "buffer",
  "device",
  "disconnect",
  "stall",
] as const;

/** A failure for the next request. */
export interface Fault {
  readonly kind: typeof FAULT_KINDS[number];
  /** For `buffer`: it waits for a request to this stream. Default: the request's first stream. */
  readonly stream?: number;
  /** For `stall`: how late the frame is. Default: it never comes. */
  readonly ms?: number;
}

export const CHROMA_LAYOUTS = ["NV12", "NV21", "I420", "YV12"] as const;

/** Ways in which real phones differ, all within the contract. */
export interface Quirks {
  /** Rows are padded to a multiple of this many pixels: 16, the default, up to 4096 in steps of 16. */
  readonly rowAlignment?: number;
  /** How flexible YUV holds its chroma: interleaved or planar, Cb or Cr first. Default `NV12`. */
  readonly chroma?: typeof CHROMA_LAYOUTS[number];
  /** Buffers come back unfilled, with a release fence that signals this much later. Default 0: none. */
  readonly releaseFenceMs?: number;
}

const MAX_DELAY_MS = 3_600_000;

function checkFields(what: string, value: object, names: readonly string[]): void {
  if (typeof value !== "object" || value === null) {
    throw illegalArgument(`a ${what} is an object, not ${quote(value)}`);
  }
  for (const name of Object.keys(value)) expectName(`${what} field`, name, names);
}

export function checkDelay(name: string, ms: number | undefined): void {
  if (ms === undefined || (typeof ms === "number" && ms >= 0 && ms <= MAX_DELAY_MS)) return;
  throw illegalArgument(`${name} takes milliseconds from 0 to ${MAX_DELAY_MS}, not ${quote(ms)}`);
}

export function checkFault(fault: Fault, streamIds: readonly number[]): void {
  checkFields("fault", fault, ["kind", "stream", "ms"]);
  const { kind, stream, ms } = fault;
  expectName("fault", kind, FAULT_KINDS);
  checkDelay("ms", ms);
  if (ms !== undefined && kind !== "stall") throw illegalArgument(`a ${kind} fault takes no ms`);
  if (stream === undefined) return;
  if (kind !== "buffer") throw illegalArgument(`a ${kind} fault takes no stream`);
  if (!streamIds.includes(stream)) {
    throw illegalArgument(`stream ${quote(stream)} is not configured`);
  }
}

export function checkQuirks(quirks: Quirks): void {
  checkFields("quirk", quirks, ["rowAlignment", "chroma", "releaseFenceMs"]);
  const { rowAlignment = 16, chroma = "NV12", releaseFenceMs } = quirks;
  expectName("chroma layout", chroma, CHROMA_LAYOUTS);
  checkDelay("releaseFenceMs", releaseFenceMs);
  if (Number.isInteger(rowAlignment / 16) && rowAlignment >= 16 && rowAlignment <= 4096) return;
  throw illegalArgument(
    `rowAlignment takes a multiple of 16 up to 4096, not ${quote(rowAlignment)}`,
  );
}
