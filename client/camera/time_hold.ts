// Virtual time runs flat out, so a consumer that is slow in real time would lose frames at random. Time
// therefore stands still for it, but not for ever: it may have stopped, or be waiting for the camera.

import type { Clock } from "../../hal/time/clock.ts";

/** In real time. */
export const PATIENCE_MS = 1000;

/** Virtual time waits for `work`, for at most `ms` of real time. Says whether that was enough. */
export function holdTime(clock: Clock, work: Promise<unknown>, ms: number): Promise<boolean> {
  const ended = Promise.withResolvers<boolean>();
  const timer = setTimeout(() => ended.resolve(false), ms);
  const done = () => {
    clearTimeout(timer);
    ended.resolve(true);
  };
  work.then(done, done);
  return clock.takes(0, ended.promise);
}
