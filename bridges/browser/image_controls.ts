// The web's settings for a camera's picture, in its units, as that camera's controls.

import {
  type Camera,
  type CameraControls,
  type Exposed,
  type MetadataEntries,
  streamCrop,
  type TagName,
} from "../../mod.ts";
import { within } from "./constraints/rules.ts";
import type { Capabilities, ImageSettings, MeteringMode, Point, Range } from "./protocol.ts";

const UNITS_PER_SECOND = 10_000;
const KELVINS: Range = { min: 2850, max: 7000, step: 50 };
/** The web has no infinite distance. */
const FARTHEST_METRES = 100;
/** Of a point of interest's region, as a share of the view. */
const REGION_SHARE = 1 / 8;
const FULL_WEIGHT = 1000;

const rangeOf = (
  range: readonly number[] | undefined,
  step: number,
  scale = 1,
): Range | undefined =>
  range && range[0] < range[1] ? { min: range[0] * scale, max: range[1] * scale, step } : undefined;

const defined = <Fields extends object>(fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;

/** Only what this camera can really do. */
function capabilitiesOf({ characteristics, ranges }: Camera): Capabilities {
  const afModes = characteristics.require("android.control.afAvailableModes");
  const modes = (has: Partial<Record<MeteringMode, unknown>>) =>
    Object.entries(has).flatMap(([mode, isThere]) => isThere ? mode : []);
  const bias = characteristics.get("android.control.aeCompensationStep");
  const hasGains = characteristics.get("android.request.availableCapabilities")?.includes(
    "MANUAL_POST_PROCESSING",
  );
  return defined({
    // Chrome zooms by cropping, so never below 1.
    zoom: rangeOf([1, ranges.zoom[1]], 0.1),
    torch: ranges.hasFlash || undefined,
    focusMode: modes({
      "manual": afModes.includes("OFF"),
      "single-shot": afModes.includes("AUTO"),
      "continuous": afModes.some((mode) => mode.startsWith("CONTINUOUS")),
    }),
    focusDistance: afModes.includes("OFF")
      ? rangeOf(ranges.focusMetres?.with(1, FARTHEST_METRES), 0.01)
      : undefined,
    exposureMode: modes({
      continuous: true,
      manual: ranges.exposureSeconds || characteristics.get("android.control.aeLockAvailable"),
    }),
    exposureTime: rangeOf(ranges.exposureSeconds, 0.1, UNITS_PER_SECOND),
    exposureCompensation: bias &&
      rangeOf(ranges.exposureBiasStops, bias[0] / bias[1]),
    iso: rangeOf(ranges.iso, 1),
    whiteBalanceMode: modes({
      continuous: true,
      manual: characteristics.get("android.control.awbLockAvailable"),
    }),
    colorTemperature: hasGains ? KELVINS : undefined,
  });
}

export class ImageControls {
  readonly capabilities: Capabilities;
  readonly #camera: Camera;
  /** A quantity is here only while it is held. */
  #chosen: ImageSettings;
  /** Where the point of interest is in the sensor's own frames, in shares of their sides. */
  #point: Point | undefined;

  constructor(camera: Camera) {
    this.#camera = camera;
    const { zoom, torch, focusMode, exposureCompensation } = this.capabilities = capabilitiesOf(
      camera,
    );
    this.#chosen = defined({
      zoom: zoom ? 1 : undefined,
      torch: torch ? false : undefined,
      focusMode: (focusMode as MeteringMode[]).at(-1),
      pointsOfInterest: this.#regionKeys.length > 0 ? [] : undefined,
      exposureMode: "continuous",
      exposureCompensation: exposureCompensation ? 0 : undefined,
      whiteBalanceMode: "continuous",
    });
  }

  get point(): Point | undefined {
    return this.#point;
  }

  /** What is automatic is as `frame` had it. */
  settingsAt(frame: Exposed): ImageSettings {
    const { exposureTime, iso, focusDistance, colorTemperature } = this.capabilities;
    const measured = (range: unknown, value?: number) =>
      range && value !== undefined ? within(range as Range, value) : undefined;
    return {
      ...defined({
        exposureTime: measured(
          exposureTime,
          frame.exposureSeconds && frame.exposureSeconds * UNITS_PER_SECOND,
        ),
        iso: measured(iso, frame.iso),
        focusDistance: measured(focusDistance, frame.focusMetres),
        colorTemperature: measured(
          colorTemperature,
          frame.metadata.get("camhal.stats.colorTemperature"),
        ),
      }),
      ...this.#chosen,
    };
  }

  /** A mode that turns manual holds what `frame` had. `toSensor` undoes the turn of a portrait frame. */
  change(change: ImageSettings, frame: Exposed, toSensor: (point: Point) => Point): void {
    const { exposureTime, iso, focusDistance, colorTemperature, ...next } = {
      ...this.settingsAt(frame),
      colorTemperature: this.#chosen.colorTemperature,
      // In Chrome a colour temperature needs no mode beside it.
      ...change.colorTemperature && { whiteBalanceMode: "manual" as const },
      ...change,
    };
    this.#chosen = defined({
      ...next,
      ...next.exposureMode === "manual" && { exposureTime, iso },
      ...next.focusMode === "manual" && { focusDistance },
      ...next.whiteBalanceMode === "manual" && { colorTemperature },
    });
    if (change.pointsOfInterest) this.#point = change.pointsOfInterest.map(toSensor)[0];
  }

  /** All but focus, since to set that lets go of a single shot's. */
  controlsAt(frame?: Exposed): CameraControls & { metadata: MetadataEntries } {
    const { zoom, torch, exposureMode, exposureTime, iso, exposureCompensation } = this.#chosen;
    const { whiteBalanceMode, colorTemperature } = this.#chosen;
    return {
      zoom,
      flash: torch ? "torch" : "off",
      exposureSeconds: exposureTime ? exposureTime / UNITS_PER_SECOND : "auto",
      iso: iso ?? "auto",
      exposureBiasStops: exposureCompensation,
      whiteBalance: colorTemperature ?? (whiteBalanceMode === "manual" ? "locked" : "auto"),
      metadata: {
        ...exposureMode === "manual" && !exposureTime && { "android.control.aeLock": true },
        ...this.capabilities.colorTemperature && { "camhal.stats.mode": "ON" },
        ...frame && this.#regionsIn(frame),
      },
    };
  }

  get focus(): CameraControls {
    return { focusMetres: this.#chosen.focusDistance ?? "auto" };
  }

  get #regionKeys(): TagName[] {
    // White balance is left to the whole view: a point on a coloured thing would tint it all.
    const [ae = 0, , af = 0] = this.#camera.characteristics.get("android.control.maxRegions") ?? [];
    return [
      ...ae > 0 ? ["android.control.aeRegions" as const] : [],
      ...af > 0 ? ["android.control.afRegions" as const] : [],
    ];
  }

  #regionsIn(frame: Exposed): MetadataEntries {
    if (this.#point === undefined) return {};
    const [x, y, width, height] = frame.metadata.require("android.scaler.cropRegion");
    const view = streamCrop({ x, y, width, height }, frame), point = this.#point;
    const corners = [-1, 1].flatMap((side) => {
      const share = (at: number) => within({ min: 0, max: 1 }, at + side * REGION_SHARE / 2);
      return [view.x + share(point.x) * view.width, view.y + share(point.y) * view.height];
    });
    return Object.fromEntries(
      this.#regionKeys.map((key) => [key, [...corners.map(Math.round), FULL_WEIGHT]]),
    );
  }
}
