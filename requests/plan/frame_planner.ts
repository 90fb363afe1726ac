// Shares a request out among a device's sensors: which lens serves the camera's own streams, which
// serve physical streams, and what the request's settings are in the terms of each.

import { classOf } from "../../hal/buffers/formats.ts";
import {
  type CameraTraits,
  inPixelMode,
  magnificationOf,
  rowsOf,
} from "../../hal/characteristics/camera_traits.ts";
import { CENTRE_LENS } from "../../hal/characteristics/in_sensor_zoom.ts";
import { type Lens, lensesOf, lensFor, seesAll } from "../../hal/characteristics/lens_choice.ts";
import { type DeviceState, orientationIn } from "../../hal/device_state.ts";
import { fitCropRegion, intersect, type Rect, rectOf } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { log2 } from "../../platform/math.ts";
import { shortestFrameNs } from "../../sensors/readout_modes.ts";
import { sharesOf, stretchedOnto, viewSharesOf, wholeRectValues, zoomOf } from "../framing.ts";
import type { OpenCamera } from "../open_camera.ts";
import { findSensorConfig, type SensorConfig } from "../sensor_configs.ts";
import { type Controls, keepsDefaultLens, pixelModeOf } from "../settings/controls.ts";
import { MeteringRegions } from "../settings/metering_regions.ts";
import { nearestOf } from "../settings/setting_limits.ts";
import { offers } from "../settings/setting_overrides.ts";
import { REGION_KEYS } from "../settings/settings_rules.ts";
import type { ConfiguredStream } from "../streams/configured_stream.ts";
import type { Frame, Output, SensorPlan } from "./frames.ts";
import { modeForZsl, zoomedModeOf } from "./readout_choice.ts";

export type LensSettings = ReadonlyMap<string, Metadata>;

export type Plan = Pick<
  Frame,
  "controls" | "sensorPlans" | "mode" | "activePhysicalId" | "minDurationNs"
>;

const SAME = [1, 1];

const widestApertureOf = ({ characteristics }: CameraTraits) =>
  characteristics.require("android.lens.info.availableApertures")[0];

/** The request's crop and regions on another array, and that lens's own fixed values. */
function settingsThrough(
  { settings, array }: Controls,
  traits: CameraTraits,
  zoom: number,
  stretch: readonly number[],
): Metadata {
  const { activeArray, characteristics } = traits;
  const moved = (rect: Rect) => stretchedOnto(sharesOf(rect, array), stretch, activeArray);
  const whole = { x: 0, y: 0, ...activeArray };
  const crop = intersect(moved(rectOf(settings.require("android.scaler.cropRegion"))), whole);
  const regions = REGION_KEYS.map((key) => [
    key,
    rowsOf(settings.get(key) ?? [], 5).flatMap(([x, y, right, bottom, weight]) => {
      if (weight === 0) return [0, 0, 0, 0, 0];
      const region = moved({ x, y, width: right - x, height: bottom - y });
      return [region.x, region.y, region.x + region.width, region.y + region.height, weight]
        .map(Math.round);
    }),
  ]);
  const fitted = fitCropRegion(
    rectOf(wholeRectValues(crop ?? whole)),
    activeArray,
    activeArray.width / 2,
  );
  return settings.with(Object.fromEntries(regions)).with({
    "android.control.zoomRatio": zoom,
    "android.scaler.cropRegion": wholeRectValues(fitted),
    "android.lens.aperture": nearestOf(
      characteristics.require("android.lens.info.availableApertures"),
      settings.require("android.lens.aperture"),
    ),
    "android.lens.focalLength":
      characteristics.require("android.lens.info.availableFocalLengths")[0],
    ...!offers(traits, "android.lens.opticalStabilizationMode", "ON") &&
      { "android.lens.opticalStabilizationMode": "OFF" },
  });
}

export class FramePlanner {
  readonly #camera: OpenCamera;
  readonly #lenses: readonly Lens[];
  readonly #regions = new Map<string, MeteringRegions>();
  #configured: readonly ConfiguredStream[] = [];

  constructor(camera: OpenCamera) {
    this.#camera = camera;
    this.#lenses = lensesOf(camera.traits);
  }

  startSession(streams: readonly ConfiguredStream[]): void {
    this.#configured = streams;
  }

  plan(
    controls: Controls,
    outputs: readonly Output[],
    lensSettings: LensSettings,
    states: readonly DeviceState[],
  ): Plan {
    const pixelMode = pixelModeOf(controls.settings);
    const byLens = Map.groupBy(outputs, ({ stream }) => stream.physicalCameraId);
    const lens = this.#activeLens(controls, states);
    const lead = this.#leadPlan(
      controls,
      byLens.get("") ?? [],
      this.#zoomsInSensor(controls) ? CENTRE_LENS : lens,
    );
    const others = [...byLens].filter(([id]) => id !== "").map(([id, own]) =>
      this.#physicalPlan(
        controls,
        own,
        findSensorConfig(this.#camera.sensorConfigs, id, pixelMode),
        lensSettings.get(id),
      )
    );
    const sensorPlans = [lead, ...others];
    return {
      controls: lead.controls === controls
        ? controls
        : { ...controls, weights: lead.controls.weights, lens: lead.controls.lens },
      sensorPlans,
      mode: lead.mode,
      activePhysicalId: lens?.id,
      minDurationNs: Math.max(
        ...outputs.map(({ stream }) => stream.offerIn[pixelMode]!.minFrameDurationNs),
        ...sensorPlans.map(({ mode }) => shortestFrameNs(mode)),
      ),
    };
  }

  #activeLens({ settings, array }: Controls, states: readonly DeviceState[]): Lens | undefined {
    const lenses = this.#lenses;
    const canChange = lenses.length > 1 && pixelModeOf(settings) === "DEFAULT" &&
      !keepsDefaultLens(this.#configured);
    if (!canChange) return lenses[0];
    const orientation = orientationIn(states, this.#camera.traits.characteristics);
    return lensFor(lenses, viewSharesOf(settings, array), orientation);
  }

  /** Only if each RAW stream may be cropped, and the cropped RAW shows all that the other streams do. */
  #zoomsInSensor({ settings, array }: Controls): boolean {
    const raw = this.#configured.filter(({ format, physicalCameraId, streamType }) =>
      classOf(format) === "raw" && !physicalCameraId && streamType !== "INPUT"
    );
    return raw.length > 0 && raw.every(({ useCase }) => useCase === "CROPPED_RAW") &&
      this.#camera.module.centre !== undefined && pixelModeOf(settings) === "DEFAULT" &&
      seesAll(CENTRE_LENS, viewSharesOf(settings, array));
  }

  #leadPlan(
    controls: Controls,
    outputs: readonly Output[],
    lens?: Omit<Lens, "orientation">,
  ): SensorPlan {
    const { settings } = controls;
    const [pixelMode, zoom] = [pixelModeOf(settings), zoomOf(settings)];
    const sensorConfig = findSensorConfig(
      this.#camera.sensorConfigs,
      !lens || lens.isDefault ? "" : lens.id,
      pixelMode,
    );
    const planOf = (controls: Controls, stretch: readonly number[]): SensorPlan => {
      const { module } = sensorConfig;
      const mode = (pixelMode === "DEFAULT" && modeForZsl(module, controls, this.#configured)) ||
        zoomedModeOf(module, outputs.map(({ stream }) => stream), controls);
      return { sensorConfig, controls, mode, outputs, stretch };
    };
    if (!lens || (lens.isDefault && zoom >= 1)) return planOf(controls, SAME);

    const ownZoom = Math.max(1, zoom / lens.zoom);
    const stretch = lens.magnification.map((factor) => factor * ownZoom / zoom);
    const array = sensorConfig.traits.activeArray;
    if (!this.#regions.has(lens.id)) this.#regions.set(lens.id, new MeteringRegions());
    const weighed = this.#regions.get(lens.id)!
      .weigh(settingsThrough(controls, sensorConfig.traits, ownZoom, stretch), array);
    const seenBy = {
      id: lens.id,
      lostStops: 2 *
        log2(widestApertureOf(sensorConfig.traits) / widestApertureOf(this.#camera.traits)),
      isFixed: sensorConfig.traits.maxDioptres === 0,
    };
    return planOf({ ...controls, ...weighed, array, lens: seenBy }, stretch);
  }

  /** A physical stream shows at least what the camera's own do. A wider lens keeps its wider view. */
  #physicalPlan(
    controls: Controls,
    outputs: readonly Output[],
    sensorConfig: SensorConfig,
    own?: Metadata,
  ): SensorPlan {
    const { traits, module } = sensorConfig;
    const logical = inPixelMode(this.#camera.traits, sensorConfig.pixelMode)!;
    const zoom = zoomOf(controls.settings);
    const magnification = magnificationOf(traits, logical);
    const ownZoom = Math.max(1, zoom / Math.max(1, ...magnification));
    const stretch = magnification.map((factor) => Math.max(1, factor * ownZoom / zoom));
    const settings = settingsThrough(controls, traits, ownZoom, stretch).with(own ?? {})
      // Faces are looked for in the logical camera's view alone.
      .with({ "android.statistics.faceDetectMode": "OFF" });
    const through = { ...controls, settings, array: traits.activeArray };
    const mode = zoomedModeOf(module, outputs.map(({ stream }) => stream), through);
    return { sensorConfig, controls: through, mode, outputs, stretch };
  }
}
