// Android's 3A controls on a camera that has 3A of its own: what to offer, write and report.

import { V4L2 } from "../../ffi/videodev2.ts";
import { AWB_PRESET_KELVIN } from "../../hal/characteristics/awb_presets.ts";
import { clamp } from "../../hal/geometry.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import type { FrameOrder } from "../live/frame_source.ts";
import { NOMINAL } from "../live/raw_camera.ts";
import type { LiveOrder, SensorReport } from "../sensor.ts";
import {
  absoluteExposureOf,
  focusOf,
  gainOf,
  type Scale,
  settable,
  switching,
  wholeRange,
  withVendorControls,
} from "./control_scales.ts";
import type { ControlInfo, NodeDescription } from "./node_description.ts";

/** By their place in V4L2's menu. */
const ANTIBANDING_MODES = ["OFF", "50HZ", "60HZ", "AUTO"] as const;
/** A preset is offered if the camera gets this near to it. */
const PRESET_TOLERANCE = 1.1;

const when = <const Item>(holds: unknown, ...items: Item[]) => holds ? items : [];

export class WebcamControls {
  readonly #controls: NodeDescription["controls"];
  /** The menu's value for automatic exposure, if it has that and a manual one. */
  readonly #autoExposure: number | undefined;
  readonly #exposure: Scale | undefined;
  readonly #gain: Scale | undefined;
  readonly #focus: Scale | undefined;
  readonly #kelvin: ControlInfo | undefined;

  constructor(controls: NodeDescription["controls"]) {
    const choices = settable(controls, V4L2.CID_EXPOSURE_AUTO)?.choices ?? [];
    this.#controls = controls;
    this.#autoExposure = [V4L2.EXPOSURE_APERTURE_PRIORITY, V4L2.EXPOSURE_AUTO]
      .find((choice) => choices.includes(choice) && choices.includes(V4L2.EXPOSURE_MANUAL));
    this.#exposure = this.#autoExposure === undefined ? undefined : absoluteExposureOf(controls);
    this.#gain = this.#exposure && gainOf(controls);
    this.#focus = focusOf(controls);
    this.#kelvin = this.#has(V4L2.CID_AUTO_WHITE_BALANCE)
      ? settable(controls, V4L2.CID_WHITE_BALANCE_TEMPERATURE)
      : undefined;
  }

  get characteristics(): MetadataEntries {
    const { min = Infinity, max = 0 } = this.#kelvin ?? {};
    const presets = Object.entries(AWB_PRESET_KELVIN).filter(([, kelvin]) =>
      kelvin * PRESET_TOLERANCE >= min && kelvin <= max * PRESET_TOLERANCE
    );
    const mains = settable(this.#controls, V4L2.CID_POWER_LINE_FREQUENCY)?.choices ?? [0];
    return {
      "android.control.aeAvailableAntibandingModes": mains.flatMap((at) =>
        ANTIBANDING_MODES[at] ?? []
      ),
      "android.control.aeAvailableModes": [...when(this.#exposure, "OFF"), "ON"],
      "android.control.aeLockAvailable": this.#exposure !== undefined,
      "android.control.afAvailableModes": [
        "OFF",
        ...when(this.#has(V4L2.CID_FOCUS_AUTO), "AUTO", "CONTINUOUS_VIDEO", "CONTINUOUS_PICTURE"),
      ],
      "android.control.awbAvailableModes": [
        "AUTO",
        ...presets.map(([name]) => name as keyof typeof AWB_PRESET_KELVIN),
      ],
      "android.control.awbLockAvailable": this.#has(V4L2.CID_AUTO_WHITE_BALANCE),
      "android.lens.info.focusDistanceCalibration": "UNCALIBRATED",
      "android.lens.info.minimumFocusDistance": this.#focus?.range[1] ?? 0,
      "android.sensor.info.exposureTimeRange": this.#exposure && wholeRange(this.#exposure),
      "android.sensor.info.sensitivityRange": this.#gain && wholeRange(this.#gain),
    };
  }

  /** Whether it can be let to slow down in the dark. */
  get mayLowerRate(): boolean {
    return this.#has(V4L2.CID_EXPOSURE_AUTO_PRIORITY);
  }

  /** The keys that only some cameras take. */
  get requestKeys(): TagName[] {
    return [
      ...when(this.#exposure, "android.control.aeLock", "android.sensor.exposureTime"),
      ...when(this.#gain, "android.sensor.sensitivity"),
      ...when(this.#focus, "android.lens.focusDistance"),
      ...when(this.#has(V4L2.CID_AUTO_WHITE_BALANCE), "android.control.awbLock"),
    ];
  }

  /** A lock turns the camera's own routine off, and writes nothing in its place. */
  orderFor(order: LiveOrder): Pick<FrameOrder, "controls" | "reads"> {
    const { settings, running } = order;
    const set = (id: number, value: number | boolean) => switching(this.#controls, id, value);
    const manually = (mode: "ae" | "af", scale: Scale | undefined, physical: number) =>
      scale && settings.get(`android.control.${mode}Mode`) === "OFF"
        ? [scale.valueFor(physical)]
        : [];
    const [minFps, maxFps] = settings.require("android.control.aeTargetFpsRange");
    const preset =
      AWB_PRESET_KELVIN[settings.get("android.control.awbMode") as keyof typeof AWB_PRESET_KELVIN];
    const controls = [
      ...this.#exposure
        ? [
          ...set(V4L2.CID_EXPOSURE_AUTO, running.ae ? this.#autoExposure! : V4L2.EXPOSURE_MANUAL),
          ...set(V4L2.CID_AUTOGAIN, running.ae),
        ]
        : [],
      ...set(V4L2.CID_EXPOSURE_AUTO_PRIORITY, minFps < maxFps),
      ...set(
        V4L2.CID_POWER_LINE_FREQUENCY,
        ANTIBANDING_MODES.indexOf(settings.require("android.control.aeAntibandingMode")),
      ),
      ...set(V4L2.CID_AUTO_WHITE_BALANCE, running.awb),
      ...set(V4L2.CID_FOCUS_AUTO, running.af),
      ...manually("ae", this.#exposure, order.exposureNs),
      ...manually("ae", this.#gain, order.sensitivity),
      ...manually("af", this.#focus, order.focusDioptres),
      ...preset && this.#kelvin
        ? set(V4L2.CID_WHITE_BALANCE_TEMPERATURE, clamp(preset, this.#kelvin.min, this.#kelvin.max))
        : [],
    ];
    return {
      controls: withVendorControls(controls, settings),
      reads: [this.#exposure, this.#gain, this.#focus].flatMap((scale) => scale?.id ?? []),
    };
  }

  reportOf(values: ReadonlyMap<number, number>): SensorReport {
    return {
      exposureNs: Math.round(this.#exposure?.physicalIn(values) ?? NOMINAL.exposureNs),
      sensitivity: Math.round(this.#gain?.physicalIn(values) ?? NOMINAL.sensitivity),
      focusDioptres: this.#focus?.physicalIn(values) ?? 0,
      isLensMoving: false,
      flashPower: 0,
    };
  }

  #has(id: number): boolean {
    return settable(this.#controls, id) !== undefined;
  }
}
