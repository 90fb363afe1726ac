// The settings of the next request: the template, under what the user has set and tapped.

import { type Device, HalError, Metadata, type Size, streamCrop, type TagName } from "../mod.ts";
import { offeredControls, takesKey } from "./offered_controls.ts";
import type { Control, LiveStatus } from "./protocol.ts";

const AF_MODE = "android.control.afMode";
/** The side of a tapped region, as a share of the preview's height. */
const REGION_SIDE = 0.16;
const REGION_WEIGHT = 1000;

/** It outlives the device that it was made from, so a reopened camera keeps its settings. */
export class RequestSettings {
  /** The newest result. Manual controls start from it, and taps are placed by its crop. */
  lastResult: Metadata = new Metadata();
  readonly #characteristics: Metadata;
  readonly #templates: Record<"preview" | "still", Metadata>;
  readonly #controls: Control[];
  readonly #abilities: Pick<LiveStatus, "canFocus" | "canMeter" | "canPrecapture">;
  #chosen = new Metadata();
  #tapped = new Metadata();
  #triggers = new Metadata();
  #tap: LiveStatus["tap"];

  constructor(device: Device) {
    const characteristics = this.#characteristics = device.characteristics;
    const hasGyroscope = characteristics.get("android.sensor.info.timestampSource") === "REALTIME";
    const always = Metadata.fromJSON(hasGyroscope ? { "camhal.gyro.mode": "ON" } : {});
    this.#templates = {
      preview: device.constructDefaultRequestSettings("PREVIEW").with(always),
      still: device.constructDefaultRequestSettings("STILL_CAPTURE").with(always),
    };
    this.#controls = offeredControls(characteristics);
    this.#abilities = {
      canFocus: characteristics.get("android.control.afAvailableModes")?.includes("AUTO") ?? false,
      canMeter: (characteristics.get("android.control.maxRegions")?.[0] ?? 0) > 0,
      canPrecapture: takesKey(characteristics, "android.control.aePrecaptureTrigger"),
    };
  }

  get status(): Omit<LiveStatus, "isPaused" | "canShoot"> {
    const settings = this.#over("preview");
    const values = this.#controls.map(({ key, manualOf }) => {
      const isAutomatic = manualOf && settings.get(manualOf as TagName) !== "OFF";
      const value = (isAutomatic ? this.lastResult : settings).get(key as TagName);
      return [key, typeof value === "bigint" ? Number(value) : value];
    });
    return {
      ...this.#abilities,
      controls: this.#controls,
      values: Object.fromEntries(values),
      tap: this.#tap,
    };
  }

  /** A trigger goes in one request only. */
  next(template: "preview" | "still"): Metadata {
    const settings = this.#over(template).with(this.#triggers);
    this.#triggers = new Metadata();
    return settings;
  }

  /** Throws, and changes nothing, if the camera would refuse the value. */
  set(device: Device, key: string, value: unknown): void {
    const control = this.#controls.find((control) => control.key === key);
    if (!control) throw new HalError("ILLEGAL_ARGUMENT", `The page has no control for ${key}`);
    const mode = control.manualOf ?? key;
    const change = Metadata.fromJSON({ [mode]: "OFF", [key]: value });
    // Manual control takes over from where the routine was, so that the picture does not jump.
    const isAutomatic = this.#over("preview").get(mode as TagName) !== "OFF";
    const inherited = this.#controls.filter(({ manualOf }) => isAutomatic && manualOf === mode);
    const chosen = this.#chosen
      .with(this.lastResult.pick(inherited.map(({ key }) => key as TagName))).with(change);
    device.checkSettings(this.#templates.preview.with(chosen));
    this.#chosen = chosen;
    if (mode === AF_MODE) this.release();
  }

  /** Meters and focuses on a point, given as fractions of the preview. */
  tap(x: number, y: number, preview: Size): void {
    const [left, top, width, height] = this.lastResult.get("android.scaler.cropRegion") ??
      this.#characteristics.require("android.sensor.info.activeArraySize");
    const view = streamCrop({ x: left, y: top, width, height }, preview);
    const side = REGION_SIDE * Math.min(view.width, view.height);
    const start = (at: number, extent: number) =>
      Math.min(Math.max(at * extent - side / 2, 0), extent - side);
    const [x0, y0] = [view.x + start(x, view.width), view.y + start(y, view.height)];
    const region = [x0, y0, x0 + side, y0 + side, REGION_WEIGHT].map(Math.floor);
    const { canFocus, canMeter } = this.#abilities;
    const hasFocusRegions = takesKey(this.#characteristics, "android.control.afRegions");
    this.#tapped = Metadata.fromJSON({
      ...canMeter && { "android.control.aeRegions": region },
      ...canFocus && hasFocusRegions && { "android.control.afRegions": region },
      ...canFocus && { [AF_MODE]: "AUTO" },
    });
    if (canFocus) this.#triggers = this.#triggers.with({ "android.control.afTrigger": "START" });
    this.#tap = { x, y };
  }

  /** Undoes a tap. */
  release(): void {
    this.#tapped = new Metadata();
    this.#tap = undefined;
    if (!this.#abilities.canFocus) return;
    this.#triggers = this.#triggers.with({ "android.control.afTrigger": "CANCEL" });
  }

  startPrecapture(): void {
    this.#triggers = this.#triggers.with({ "android.control.aePrecaptureTrigger": "START" });
  }

  #over(template: "preview" | "still"): Metadata {
    return this.#templates[template].with(this.#chosen).with(this.#tapped);
  }
}
