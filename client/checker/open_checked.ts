// The checker on a live device, so that a test fails at the callback that breaks a rule.

import type { CameraDeviceCallback } from "../../hal/captures.ts";
import {
  type Device,
  type DeviceOpener,
  OPENINGS,
  type OpenOptions,
  openTraced,
  type TraceSink,
} from "../trace/trace.ts";
import type { Violation } from "./rules/rules.ts";
import { TraceChecker } from "./trace_checker.ts";

/** Options of `openChecked`. */
export interface CheckOptions extends OpenOptions {
  /** Called with each violation as soon as it is certain. */
  readonly onViolation?: (violation: Violation) => void;
  /** Also takes the trace, whose events a violation's `line` counts. */
  readonly trace?: TraceSink;
}

/** A device that is being held to the contract. */
export type CheckedDevice = Device & {
  /** Those so far. It is complete once every request call has settled, and the device and its offline sessions are closed. */
  readonly violations: readonly Violation[];
};

/** Opens a camera as `provider.open` does, and checks all that passes. */
export async function openChecked(
  provider: DeviceOpener,
  id: string,
  callback: CameraDeviceCallback,
  { onViolation, trace, ...options }: CheckOptions = {},
): Promise<CheckedDevice> {
  const checker = new TraceChecker();
  const violations: Violation[] = [];
  let openCount = 1;
  let requestCalls = 0;

  const publish = (found: readonly Violation[]): void => {
    for (const violation of found) violations.push(violation);
    for (const violation of found) onViolation?.(violation);
  };
  // A call that outlives close may yet be refused, and then nothing is owed for it.
  const endIfOver = (): void => {
    if (openCount === 0 && requestCalls === 0) publish(checker.end());
  };

  const device = await openTraced(provider, id, callback, (event) => {
    trace?.(event);
    publish(checker.record(event));
    if (!(event.event in OPENINGS)) return;
    openCount += OPENINGS[event.event];
    endIfOver();
  }, options);
  const send = device.processCaptureRequest.bind(device);
  const processCaptureRequest: Device["processCaptureRequest"] = async (...args) => {
    requestCalls++;
    try {
      return await send(...args);
    } finally {
      requestCalls--;
      endIfOver();
    }
  };
  return Object.assign(device, { violations, processCaptureRequest });
}
