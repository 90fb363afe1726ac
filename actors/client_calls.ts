// How the HAL calls its client: between the actors' turns, so the client may call back in, and with
// its exceptions caught, so that one cannot stop the camera or lose a buffer.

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
