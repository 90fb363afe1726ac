// How the HAL calls its client: between the actors' turns, so the client may call back in, and with
// its exceptions caught, so that one cannot stop the camera or lose a buffer.

import {
  type CameraDeviceCallback,
  type CaptureResult,
  isDeviceCallback,
  type NotifyMsg,
} from "../hal/captures.ts";
import { refuseUnless } from "../hal/errors.ts";

/** Hears of an exception that a client's callback threw. */
export type CallbackErrorHandler = (error: unknown) => void;

export type CallClient = (call: () => unknown) => void;

export function logCallbackError(error: unknown): void {
  console.error("camhal: a callback threw", error);
}

export function clientCaller(onError: CallbackErrorHandler): CallClient {
  return (call) =>
    queueMicrotask(async () => {
      try {
        await call();
      } catch (error) {
        onError(error);
      }
    });
}

/** Stands in for a client's callback until it is given, and then passes on all that it has kept. */
export class LateCallback implements CameraDeviceCallback {
  readonly #kept: ((client: CameraDeviceCallback) => unknown)[] = [];
  #client: CameraDeviceCallback | undefined;

  set(callback: CameraDeviceCallback, callClient: CallClient): void {
    refuseUnless(isDeviceCallback(callback), "the callback needs notify and processCaptureResult");
    // What comes meanwhile joins the end of the list, and so cannot overtake it.
    callClient(() => {
      for (const call of this.#kept.splice(0)) callAtOnce(() => call(callback), callClient);
      this.#client = callback;
    });
  }

  notify(message: NotifyMsg): unknown {
    return this.#pass((client) => client.notify(message));
  }

  processCaptureResult(result: CaptureResult): unknown {
    return this.#pass((client) => client.processCaptureResult(result));
  }

  #pass(call: (client: CameraDeviceCallback) => unknown): unknown {
    return this.#client ? call(this.#client) : void this.#kept.push(call);
  }
}

/** Makes the call now, and has `callClient` deal with what it throws. */
function callAtOnce(call: () => unknown, callClient: CallClient): void {
  const outcome = (async () => await call())();
  callClient(() => outcome);
}
