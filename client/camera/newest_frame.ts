// Zero shutter lag: the newest full-size frame, kept for as long as it would do as a photo.

import type { Clock } from "../../hal/time/clock.ts";
import { unsettled } from "./settling.ts";
import type { SharedCapture } from "./viewfinder.ts";

/** An older frame is not the moment of the call. */
const MAX_LAG_NS = 250e6;

export class NewestFrame {
  readonly #clock: Clock;
  #kept: { shared: SharedCapture; sinceNs: number } | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  replace(shared?: SharedCapture): void {
    this.#kept?.shared.letGo();
    this.#kept = shared && { shared: shared.hold(), sinceNs: this.#clock.now() };
  }

  /** Held for the caller, if it is as good as a fresh photo would be. */
  take(): SharedCapture | undefined {
    if (this.#kept === undefined || this.#clock.now() - this.#kept.sinceNs > MAX_LAG_NS) {
      return undefined;
    }
    const result = this.#kept.shared.capture.result!;
    const isReady = unsettled(result).length === 0 &&
      result.get("android.control.aeState") !== "FLASH_REQUIRED" &&
      result.get("android.control.aeMode") !== "ON_ALWAYS_FLASH";
    return isReady ? this.#kept.shared.hold() : undefined;
  }
}
