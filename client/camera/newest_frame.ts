// Zero shutter lag: the newest full-size frame, kept for as long as it would do as a photo.

import type { Clock } from "../../hal/time/clock.ts";
import { unsettled } from "./waits/settling.ts";
import type { SharedCapture } from "./viewfinder.ts";

/** An older frame is not the moment of the call. */
const MAX_LAG_NS = 250e6;

export class NewestFrame {
  readonly #clock: Clock;
  readonly #sceneRevision: () => number;
  #kept: { shared: SharedCapture; sinceNs: number; sceneRevision: number } | undefined;

  constructor(clock: Clock, sceneRevision: () => number) {
    this.#clock = clock;
    this.#sceneRevision = sceneRevision;
  }

  /** `sceneRevision` is of the scene that the frame shows. Without it, none is kept. */
  replace(shared?: SharedCapture, sceneRevision?: number): void {
    this.#kept?.shared.letGo();
    this.#kept = shared && sceneRevision !== undefined
      ? { shared: shared.hold(), sinceNs: this.#clock.now(), sceneRevision }
      : undefined;
  }

  /** Held for the caller, if it is as good as a fresh photo would be. */
  take(): SharedCapture | undefined {
    if (this.#kept === undefined || this.#clock.now() - this.#kept.sinceNs > MAX_LAG_NS) {
      return undefined;
    }
    if (this.#kept.sceneRevision !== this.#sceneRevision()) return undefined;
    const result = this.#kept.shared.capture.result!;
    const isReady = unsettled(result).length === 0 &&
      result.get("android.control.aeState") !== "FLASH_REQUIRED" &&
      result.get("android.control.aeMode") !== "ON_ALWAYS_FLASH";
    return isReady ? this.#kept.shared.hold() : undefined;
  }
}
