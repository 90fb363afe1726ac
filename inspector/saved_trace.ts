// A trace file as a recording. It has no actors in it, so the charts' states are read off its results.

import { type AnyStateMachine, initialTransition, transition } from "../deps/xstate.ts";
import {
  checkTraceFile,
  STATECHARTS,
  TraceChecker,
  type TraceEvent,
  type Violation,
} from "../mod.ts";
import { type ChartPosition, type ChartPositions, ROUTINES } from "./protocol.ts";
import { Recording } from "./recording.ts";

const MAX_FRAMES = 10_000;
/** Each one copies the frame's metadata so far. The checker still sees those past this. */
const MAX_PARTIAL_RESULTS = 64;

function branchFor(chart: AnyStateMachine, mode: unknown): string {
  const [start] = initialTransition(chart);
  const [next] = transition(chart, start, { type: "MODE_CHANGE", mode });
  return Object.keys(next.value)[0];
}

function moved(before: ChartPosition | undefined, state: string): ChartPosition {
  if (before?.state === state) return before;
  return { state, last: before && { from: before.state, to: state } };
}

function deviceStateAfter({ event, errorCode }: TraceEvent, state: string): string {
  if (event === "open") return "working.unconfigured";
  if (event === "configure" || event === "flushed") return "working.idle";
  if (event === "request" && state === "working.idle") return "working.capturing";
  if (event === "flush") return "working.flushing";
  return errorCode === "ERROR_DEVICE" ? "failed" : state;
}

/** The checker reads the file, so each broken rule lands on the timeline too. */
class RecordingChecker extends TraceChecker {
  readonly recording = new Recording(MAX_FRAMES, "device");
  #device: ChartPosition = { state: "working.idle" };

  override record(event: TraceEvent, line?: number): Violation[] {
    const partials = this.recording.numbered(event.frameNumber)?.summary.partialResults ?? 0;
    if (event.event !== "result" || partials < MAX_PARTIAL_RESULTS) this.recording.record(event);
    this.#device = moved(this.#device, deviceStateAfter(event, this.#device.state));
    const frame = event.errorCode === "ERROR_DEVICE"
      ? this.recording.frames.at(-1)
      : this.recording.numbered(event.frameNumber);
    if (frame) frame.summary.charts.device = this.#device;
    return this.#noted(super.record(event, line));
  }

  override end(): Violation[] {
    return this.#noted(super.end());
  }

  #noted(violations: Violation[]): Violation[] {
    for (const { rule, message, frameNumber } of violations) {
      const frame = this.recording.numbered(frameNumber);
      this.recording.note({ kind: "violation", name: rule, detail: message }, frame);
    }
    return violations;
  }
}

/** Keeps the last 10,000 frames. A file that is no trace is an `ILLEGAL_ARGUMENT`. */
export async function readTrace(path: string | URL): Promise<Recording> {
  const checker = new RecordingChecker();
  await checkTraceFile(path, checker);
  const { recording } = checker;
  const positions: ChartPositions = {};
  for (const frame of recording.frames) {
    const { result, settings } = frame.detail;
    for (const name of ROUTINES) {
      const [modeKey, state] = [
        `android.control.${name}Mode`,
        result[`android.control.${name}State`],
      ];
      if (typeof state !== "string") continue;
      const branch = branchFor(STATECHARTS[name], result[modeKey] ?? settings[modeKey]);
      frame.summary.charts[name] = positions[name] = moved(positions[name], `${branch}.${state}`);
    }
    recording.publish(frame);
  }
  return recording;
}
