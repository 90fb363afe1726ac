// What a `Camera`'s user has asked for so far, as the settings of each next request.

import type { RequestTemplate } from "../../hal/captures.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import { offers } from "../../requests/settings/setting_overrides.ts";
import type { Device } from "../trace/trace.ts";
import { NO_TRIGGERS, settingsOver } from "../user_settings.ts";
import { type CameraControls, merged, settingsFor } from "./camera_controls.ts";

const EXPOSURE_KEYS = [
  "android.sensor.exposureTime",
  "android.sensor.sensitivity",
  "android.control.postRawSensitivityBoost",
] as const;
/** A photo's own values for these are kept from its preview: a lock would freeze 3A before it had settled. */
const STILL_ONLY = [
  "android.control.aeLock",
  "android.control.awbLock",
  "android.control.captureIntent",
] as const;

export class Intent {
  controls: CameraControls = {};
  repeating!: Metadata;
  /** How many are under way. It takes effect at the next `set`. */
  recordings = 0;
  readonly #device: Device;
  readonly #traits: CameraTraits;
  readonly #usualTemplate: RequestTemplate;
  /** Turns on the optical stabiliser, if there is one. Video stabilisation would narrow the view. */
  readonly #stabiliser: Metadata;
  #autoExposure: Metadata | undefined;
  /** The settings of a tap to focus. */
  #tap: Metadata | undefined;
  /** What the next request must do to put focus back as it was before a still. */
  #focusTrigger: "START" | "CANCEL" | undefined;

  constructor(device: Device, traits: CameraTraits, template: RequestTemplate) {
    this.#device = device;
    this.#traits = traits;
    this.#usualTemplate = template;
    const key = "android.lens.opticalStabilizationMode";
    this.#stabiliser = new Metadata(offers(traits, key, "ON") ? { [key]: "ON" } : {}).pick(
      traits.requestKeys,
    );
  }

  /** The control that holds white balance, if it is automatic and can be held. */
  get whiteBalanceLock(): CameraControls {
    const isAuto = (this.controls.whiteBalance ?? "auto") === "auto";
    return isAuto && this.#traits.requestKeys.includes("android.control.awbLock")
      ? { whiteBalance: "locked" }
      : {};
  }

  set(change: CameraControls): void {
    // With zero shutter lag, any frame may become a photo.
    this.repeating = this.#settingsOf(this.#template, change, this.#template !== "PREVIEW");
    this.controls = merged(this.controls, change);
    if ("focusMetres" in change) this.#tap = undefined;
  }

  /** The next request starts to focus there. */
  tap(regions: readonly number[], canFocus: boolean): void {
    this.#tap = new Metadata({
      "android.control.aeRegions": regions,
      "android.control.afRegions": regions,
      "android.control.afMode": canFocus ? "AUTO" : "OFF",
    }).pick(this.#traits.requestKeys);
    this.set({});
    this.#focusTrigger = "START";
  }

  noteExposure(result: Metadata): void {
    if (result.get("android.control.aeMode") === "OFF") return;
    this.#autoExposure = result.pick(EXPOSURE_KEYS).pick(this.#traits.requestKeys);
  }

  restoringFocus(settings: Metadata): Metadata {
    const trigger = this.#focusTrigger;
    this.#focusTrigger = undefined;
    return trigger ? settings.with({ "android.control.afTrigger": trigger }) : settings;
  }

  still(own: CameraControls = {}): Metadata {
    return this.#settingsOf("STILL_CAPTURE", own);
  }

  photo(own: CameraControls = {}): Metadata {
    return this.#settingsOf("STILL_CAPTURE", own, true);
  }

  /** For the frames that get 3A ready for a photo. */
  previewBefore(own: CameraControls = {}): Metadata {
    const settings = this.#settingsOf(this.#template, own, true).with(NO_TRIGGERS).with(
      this.repeating.pick(STILL_ONLY),
    );
    return settings.get("android.flash.mode") === "SINGLE"
      ? settings.with({ "android.flash.mode": "OFF" })
      : settings;
  }

  /** The triggers that make AF look afresh, in turn. None if the user works AF by triggers of their own. */
  refocusing(settings: Metadata): ("START" | "CANCEL")[] {
    const mode = settings.require("android.control.afMode");
    if (this.repeating.get("android.control.afTrigger") !== "IDLE") return [];
    // At rest, continuous AF takes no notice of a cancel unless it is locked.
    if (mode.startsWith("CONTINUOUS")) return ["START", "CANCEL"];
    return mode === "AUTO" && this.#tap ? ["START"] : [];
  }

  /** While `isLocking`, a cancel is owed: the next request after the wait unlocks AF. */
  noteLocking(isLocking: boolean): void {
    this.#focusTrigger = isLocking ? "CANCEL" : undefined;
  }

  /** Notes that stills are about to move or lock the lens, unless a tap holds it. Says whether one does. */
  lendFocus(stills: readonly CameraControls[], willLock: boolean): boolean {
    const isHeld = this.#tap !== undefined && stills.every((own) => !("focusMetres" in own));
    if (!isHeld) this.#focusTrigger = this.#tap ? "START" : willLock ? "CANCEL" : undefined;
    return isHeld;
  }

  get #template(): RequestTemplate {
    return this.recordings > 0 ? "VIDEO_RECORD" : this.#usualTemplate;
  }

  #settingsOf(template: RequestTemplate, change: CameraControls, isSteadied = false): Metadata {
    const own = settingsFor(merged(this.controls, change), this.#traits, this.#autoExposure);
    return settingsOver(this.#device, template, isSteadied ? this.#stabiliser.with(own) : own).with(
      !("focusMetres" in change) && this.#tap || {},
    );
  }
}
