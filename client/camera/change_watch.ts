// Whether 3A has caught up with what the camera sees now. Its states alone do not say: they describe
// frames from some time back, and AF can miss a change altogether.

import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import { NO_TRIGGERS } from "../user_settings.ts";

/** With no frame for this long, anything may have moved. */
const PAUSE_NS = 500 * NS_PER_MS;
/** Continuous AF needs about this many frames to notice a change by itself. */
const FRAMES_TO_NOTICE = 16;

export class ChangeWatch {
  /** How many frames 3A runs behind. */
  readonly lagFrames: number;
  /** Whether something has changed, or streaming has paused, since AF last began to look. */
  isFocusStale = false;
  #asked: { settings: Metadata; sceneRevision: number } | undefined;
  #changes = 0;
  #seen = { changes: 0, endNs: Infinity, wasScanning: false };
  #framesSinceChange = 0;

  constructor({ pipelineDepth }: CameraTraits) {
    this.lagFrames = pipelineDepth;
  }

  /** Gives the mark that the request's result is to be noted with. */
  noteRequest(settings: Metadata, sceneRevision: number): number {
    const last = this.#asked;
    const isSame = last?.sceneRevision === sceneRevision && (last.settings === settings ||
      last.settings.with(NO_TRIGGERS).equals(settings.with(NO_TRIGGERS)));
    this.#asked = { settings, sceneRevision };
    return isSame ? this.#changes : ++this.#changes;
  }

  /** Results come in order. Says whether this one's 3A states can be believed. */
  noteResult(changes: number, result: Metadata): boolean {
    const startNs = Number(result.require("android.sensor.timestamp"));
    const [mode, state] = [
      result.require("android.control.afMode"),
      result.require("android.control.afState"),
    ];
    const isScanning = state.endsWith("SCAN");
    if (changes !== this.#seen.changes || startNs - this.#seen.endNs > PAUSE_NS) {
      [this.isFocusStale, this.#framesSinceChange] = [true, 0];
    }
    // A camera with no AF to run stays INACTIVE.
    if (state === "INACTIVE" || (isScanning && !this.#seen.wasScanning)) this.isFocusStale = false;
    const endNs = startNs + Number(result.get("android.sensor.frameDuration") ?? 0);
    this.#seen = { changes, endNs, wasScanning: isScanning };
    const frames = this.#framesSinceChange++;
    return frames >= this.lagFrames &&
      (!this.isFocusStale || (mode.startsWith("CONTINUOUS") && frames >= FRAMES_TO_NOTICE));
  }
}
