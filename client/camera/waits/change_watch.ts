// Whether 3A has caught up with what the camera sees now. Its states alone do not say: they describe
// frames from some time back, and AF can miss a change altogether.

import type { CameraTraits } from "../../../hal/characteristics/camera_traits.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import type { TagName } from "../../../hal/metadata/tag_types.ts";
import { NS_PER_MS } from "../../../hal/time/clock.ts";
import { NO_TRIGGERS } from "../../user_settings.ts";

/** With no frame for this long, anything may have moved. */
const PAUSE_NS = 500 * NS_PER_MS;
/** Continuous AF needs about this many frames to notice a change by itself. */
const FRAMES_TO_NOTICE = 16;

/** 3A has nothing to catch up with when only these change. */
const HARMLESS = { ...NO_TRIGGERS, "android.lens.opticalStabilizationMode": undefined };

/** These change what AF looks at, or where the lens is. */
const VIEW_KEYS: readonly TagName[] = [
  "android.control.afMode",
  "android.control.afRegions",
  "android.control.mode",
  "android.control.sceneMode",
  "android.control.zoomRatio",
  "android.scaler.cropRegion",
  "android.lens.focalLength",
  "android.sensor.testPatternMode",
];
/** These may let AF see what it could not. Focus that was found stays right. */
const LIGHT_KEYS: readonly TagName[] = [
  "android.control.aeMode",
  "android.flash.mode",
  "android.lens.aperture",
  "android.lens.filterDensity",
  "android.sensor.exposureTime",
  "android.sensor.sensitivity",
  "camhal.control.aeFrameDuration",
];

/** How many changes of each kind came before a request. */
interface Mark {
  readonly any: number;
  readonly view: number;
  readonly light: number;
}

export class ChangeWatch {
  /** How many frames 3A runs behind. */
  readonly lagFrames: number;
  /** Whether something that bears on focus has changed, or streaming has paused, since AF last began to look. */
  isFocusStale = false;
  /** Whether the newest result's 3A states can be believed. */
  isCaughtUp = false;
  #asked: { settings: Metadata; sceneRevision: number } | undefined;
  #mark: Mark = { any: 0, view: 0, light: 0 };
  #seen = { mark: this.#mark, endNs: Infinity, state: "INACTIVE" };
  #framesSinceChange = 0;
  /** AF takes the picture at the end of a scan for its baseline, so it may never notice such a change. */
  #hasChangedInScan = false;

  constructor({ pipelineDepth }: CameraTraits) {
    this.lagFrames = pipelineDepth;
  }

  /** Gives the mark that the request's result is to be noted with. */
  noteRequest(settings: Metadata, sceneRevision: number): Mark {
    const last = this.#asked;
    this.#asked = { settings, sceneRevision };
    const isSameScene = last?.sceneRevision === sceneRevision;
    const isSame = isSameScene && (last.settings === settings ||
      last.settings.with(HARMLESS).equals(settings.with(HARMLESS)));
    if (isSame) return this.#mark;
    const changesIn = (keys: readonly TagName[]) =>
      Number(!isSameScene || !last.settings.pick(keys).equals(settings.pick(keys)));
    const { any, view, light } = this.#mark;
    return this.#mark = {
      any: any + 1,
      view: view + changesIn(VIEW_KEYS),
      light: light + changesIn(LIGHT_KEYS),
    };
  }

  /** Results come in order. Says whether this one's 3A states can be believed. */
  noteResult(mark: Mark, result: Metadata): boolean {
    const startNs = Number(result.require("android.sensor.timestamp"));
    const [mode, state] = [
      result.require("android.control.afMode"),
      result.require("android.control.afState"),
    ];
    const seen = this.#seen;
    const durationNs = Number(result.get("android.sensor.frameDuration") ?? 0);
    const [isScanning, wasScanning] = [state, seen.state].map((one) => one.endsWith("SCAN"));
    const wasFocused = ["PASSIVE_FOCUSED", "FOCUSED_LOCKED"].includes(seen.state);
    // At a low rate, the one frame that a still takes is no pause.
    const hasPaused = startNs - seen.endNs > Math.max(PAUSE_NS, 1.5 * durationNs);
    if (hasPaused || mark.any !== seen.mark.any) this.#framesSinceChange = 0;
    if (
      hasPaused || mark.view !== seen.mark.view || (mark.light !== seen.mark.light && !wasFocused)
    ) {
      this.isFocusStale = true;
      this.#hasChangedInScan ||= wasScanning;
    }
    // A camera with no AF to run stays INACTIVE.
    if (state === "INACTIVE" || (isScanning && !wasScanning)) {
      this.isFocusStale = this.#hasChangedInScan = false;
    }
    this.#seen = { mark, endNs: startNs + durationNs, state };
    const frames = this.#framesSinceChange++;
    const wouldHaveNoticed = mode.startsWith("CONTINUOUS") && frames >= FRAMES_TO_NOTICE &&
      !this.#hasChangedInScan;
    return this.isCaughtUp = frames >= this.lagFrames && (!this.isFocusStale || wouldHaveNoticed);
  }
}
