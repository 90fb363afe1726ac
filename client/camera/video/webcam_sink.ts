// A recording that other programs see as a webcam.

import { mayUseFfi } from "../../../ffi/permission.ts";
import { systemCalls } from "../../../ffi/system_calls.ts";
import { HalError, refuseUnless } from "../../../hal/errors.ts";
import type { Clock } from "../../../hal/time/clock.ts";
import { LoopbackOutput } from "../../../sensors/v4l2/loopback_output.ts";
import type { VideoSink } from "./recording.ts";

export function webcamSink(path: string, clock: Clock): VideoSink {
  if (!mayUseFfi()) {
    throw new HalError(
      "OPERATION_NOT_SUPPORTED",
      `Cannot write ${path}: it needs native code; run it on Deno with --allow-ffi`,
    );
  }
  refuseUnless(
    clock.kind === "real",
    `Cannot write ${path}: a webcam keeps real time, so it needs the real clock`,
  );
  const output = new LoopbackOutput(systemCalls(), path);
  return {
    isLive: true,
    prepare: () => output.requireFree(),
    write: (samples, format) => output.write(samples, format),
    finish: () => output[Symbol.dispose](),
  };
}
