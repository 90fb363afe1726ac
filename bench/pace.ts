// A camera on the real clock that counts the frames it drops, and times its requests.

import {
  type BatchedRequest,
  CameraProvider,
  CaptureSession,
  type ProviderOptions,
} from "../mod.ts";

export interface Pace {
  /** Gaps between timestamps that are over a frame's duration, in frames rounded up, and failures. */
  dropped: number;
  /** The longest from a request to one of its buffers, in ms. `STALLING_ID` does not count. */
  latencyMs: number;
}

export const STALLING_ID = 9;
/** For 3A to settle, and the engine to optimise the code, before the count starts. */
export const LEAD_IN_SECONDS = 3;

export interface PacedCamera extends AsyncDisposable {
  readonly session: CaptureSession;
  run(
    frameNs: number,
    seconds: number,
    batchAt: (frame: number) => BatchedRequest[],
  ): Promise<Pace>;
}

export async function openPaced(id: string, options: ProviderOptions = {}): Promise<PacedCamera> {
  const provider = await CameraProvider.create({ ...options, clock: "real" });
  const sentAt = new Map<number, number>();
  let pace: Pace, isCounting = false;

  const open = provider.open.bind(provider);
  provider.open = (id, callback) =>
    open(id, {
      ...callback,
      processCaptureResult(result) {
        if (result.outputBuffers.some(({ streamId }) => streamId !== STALLING_ID)) {
          const tookMs = performance.now() - (sentAt.get(result.frameNumber) ?? Infinity);
          pace.latencyMs = Math.max(pace.latencyMs, tookMs);
        }
        callback.processCaptureResult(result);
      },
    });
  const session = await CaptureSession.open(provider, id);
  // The session waits for a free buffer before it calls, as Android does; that wait is not the HAL's.
  const call = session.device.processCaptureRequest.bind(session.device);
  session.device.processCaptureRequest = (requests) => {
    for (const { frameNumber } of isCounting ? [requests].flat() : []) {
      sentAt.set(frameNumber, performance.now());
    }
    return call(requests);
  };

  const run: PacedCamera["run"] = async (frameNs, seconds, batchAt) => {
    pace = { dropped: 0, latencyMs: 0 };
    let lastNs = 0n;
    for (let frame = 0; frame * frameNs < (LEAD_IN_SECONDS + seconds) * 1e9;) {
      const counts = isCounting = frame * frameNs >= LEAD_IN_SECONDS * 1e9, batch = batchAt(frame);
      frame += batch.length;
      for (const { capture, result } of await session.submitBatch(batch)) {
        result.then((metadata) => {
          // A failed request has no result, and is counted by its error.
          if (!metadata) return;
          const timeNs = metadata.require("android.sensor.timestamp");
          if (counts) pace.dropped += Math.ceil(Number(timeNs - lastNs) / frameNs - 1.01);
          lastNs = timeNs;
        });
        capture.then((done) => {
          pace.dropped += done.errors.length;
          done[Symbol.dispose]();
        });
      }
    }
    await session.idle();
    return pace;
  };
  return {
    session,
    run,
    [Symbol.asyncDispose]: () => session.close().then(() => provider[Symbol.asyncDispose]()),
  };
}
