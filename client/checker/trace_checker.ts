// The checker is a second reading of the specification: it shares no code with the camera it judges.

import { illegalArgument, quote } from "../../hal/errors.ts";
import { expectObject } from "../../hal/input/arguments.ts";
import type { TraceEvent } from "../trace/trace.ts";
import { DeviceRun } from "./device_run.ts";
import type { Report, Violation } from "./rules/rules.ts";

/**
 * Holds a trace to the HAL contract, one event at a time, in memory that follows the frames in flight.
 *
 * ```ts
 * const checker = new TraceChecker();
 * const [violation] = checker.record({ event: "shutter", frameNumber: 7, timestamp: 1000 });
 * console.assert(violation.rule === "frame-not-in-flight");
 * ```
 */
export class TraceChecker {
  #found: Violation[] = [];
  #line = 0;
  #requestCount = 0;

  readonly #report: Report = (rule, frameNumber, message, line = this.#line) => {
    this.#found.push({ rule, ...frameNumber !== undefined && { frameNumber }, line, message });
  };

  // An excerpt may start without its `open`.
  #run = new DeviceRun({}, this.#report);

  /** How many requests have been recorded, refused ones included. */
  get requestCount(): number {
    return this.#requestCount;
  }

  /**
   * Takes the next event, and gives the violations that it brings to light. Some are about earlier
   * lines. `line` must rise, and by default counts the events.
   */
  record(event: TraceEvent, line: number = this.#line + 1): Violation[] {
    expectObject("an event", event, '{ event: "flush" }');
    this.#line = line;
    const kind = kindOf(event);
    if (kind === "request") this.#requestCount++;
    if (kind === "open") {
      this.#run.end();
      this.#run = new DeviceRun(event, this.#report);
    } else {
      this.#run.record(kind, event, line);
    }
    return this.#takeFound();
  }

  /** Gives the violations that only the end of the trace shows, such as a buffer that never came. */
  end(): Violation[] {
    this.#run.end();
    return this.#takeFound();
  }

  #takeFound(): Violation[] {
    const found = this.#found;
    this.#found = [];
    return found;
  }
}

export function kindOf({ event }: TraceEvent): string {
  return String(event).trim().toLowerCase();
}

export function inLineOrder(violations: readonly Violation[]): Violation[] {
  return violations.toSorted((a, b) => a.line - b.line);
}

/** Every violation in a whole trace, in the order of their lines. */
export function checkTrace(events: Iterable<TraceEvent>): Violation[] {
  if (typeof events !== "object" || !events?.[Symbol.iterator] || ArrayBuffer.isView(events)) {
    throw illegalArgument(
      `checkTrace takes a list of events, not ${quote(events)}; checkTraceFile takes a path`,
    );
  }
  const checker = new TraceChecker();
  const violations: Violation[] = [];
  for (const event of events) for (const found of checker.record(event)) violations.push(found);
  return inLineOrder(violations.concat(checker.end()));
}
