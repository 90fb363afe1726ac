// An open V4L2 camera that gives RAW frames: the controls for each frame, and what each really had.

import { V4L2 } from "../../ffi/videodev2.ts";
import { areaOf, evenSizeOf } from "../../hal/geometry.ts";
import { allocateRaw } from "../../imaging/isp/heap_image.ts";
import { exp2 } from "../../platform/math.ts";
import type { ControlValue } from "../live/frame_source.ts";
import { NOMINAL, smallestCovering } from "../live/raw_camera.ts";
import type { SensorKind } from "../live/streaming_sensor.ts";
import type { LiveOrder } from "../sensor.ts";
import type { Delays } from "./board/known_sensors.ts";
import { noiseOf } from "./board/tuned_sensor.ts";
import type { Tuning } from "./board/tuning_file.ts";
import {
  type Scale,
  SETTLING_FRAMES,
  switching,
  vendorResults,
  withVendorControls,
} from "./control_scales.ts";
import { type Timing, timingOf } from "./line_timing.ts";
import type { NodeDescription, WireMode } from "./node_description.ts";
import { chooseWireMode } from "./wire_choice.ts";
import type { BayerFormat } from "./wire_formats.ts";

export interface BayerSensor {
  readonly description: NodeDescription;
  /** All of one fourcc, the full size first. */
  readonly modes: readonly WireMode[];
  readonly format: BayerFormat;
  readonly delays: Delays;
  /** Whether `delays` are the sensor's own. */
  readonly isKnown: boolean;
  readonly gain?: Scale;
  /** The gain that is called ISO 100. */
  readonly leastGain: number;
  readonly focus?: Scale;
  readonly blackLevel: number;
  readonly tuning?: Tuning;
}

/** The frame after the one that is being read is already exposing as the lens moves. */
const FOCUS_DELAY = 2;
/** A sensor that scales down further skips the rest. */
const MOST_BINNED = 4;

/** `current` is asked afresh for each frame, since a sensor may be measured as it opens. */
export function bayerKind(current: () => BayerSensor): Omit<SensorKind<WireMode>, "open"> {
  const { description, modes, format, delays, isKnown, leastGain, focus, tuning } = current();
  const { controls } = description;
  const whiteLevel = exp2(format.bits) - 1;
  const timings = new Map(modes.map((mode) => [mode, timingOf(description, mode)]));
  /** The last order, until its frame comes, and the shortest frame that its exposure fits in. */
  let ahead: { order: LiveOrder; neededNs: number } | undefined;

  function timingControls(order: LiveOrder, { exposure, duration, marginNs }: Timing) {
    if (!exposure || !duration) return [exposure?.valueFor(order.exposureNs, delays.exposure)];
    // AE keeps to its frame rate, and a manual exposure to its time.
    const exposureNs = order.settings.get("android.control.aeMode") === "OFF"
      ? order.exposureNs
      : Math.min(order.exposureNs, order.frameDurationNs - marginNs);
    const lines = exposure.valueFor(exposureNs, delays.exposure);
    const neededNs = exposure.physicalIn(new Map([[lines.id, lines.value]]))! + marginNs;
    // The driver cuts the exposure to fit a frame length as soon as that is written. Written a frame
    // before its own exposure, a shorter length would cut that of the frame before.
    const heldNs = delays.duration > delays.exposure ? ahead?.neededNs ?? 0 : 0;
    ahead = { order, neededNs };
    const frameNs = Math.max(order.frameDurationNs, neededNs, heldNs);
    return [duration.valueFor(frameNs, delays.duration), lines];
  }

  return {
    modeFor: ({ sizes, settings }) =>
      description.board
        ? smallestCovering(modes, sizes)
        : chooseWireMode(modes, sizes, settings.require("android.control.aeTargetFpsRange")[1]),
    controlsFor: (order, mode) => ({
      reads: [],
      controls: withVendorControls([
        ...switching(controls, V4L2.CID_EXPOSURE_AUTO, V4L2.EXPOSURE_MANUAL),
        ...[V4L2.CID_AUTOGAIN, V4L2.CID_AUTO_WHITE_BALANCE, V4L2.CID_FOCUS_AUTO].flatMap((id) =>
          switching(controls, id, false)
        ),
        ...[
          ...timingControls(order, timings.get(mode)!),
          current().gain?.valueFor(order.sensitivity, delays.gain),
          focus?.valueFor(order.focusDioptres, FOCUS_DELAY),
        ].filter((control): control is ControlValue => control !== undefined),
      ], order.settings),
    }),
    async decode({ wire, mode, layout }, pool) {
      const { memory, mosaic: to } = allocateRaw(pool.heap, evenSizeOf(mode));
      const from = { address: wire.block.address, rowStride: layout.planes[0].rowStride };
      const job = { from, to, packing: format.packing, whiteLevel };
      await pool.run("unpackBayer", job).catch((error) => {
        memory[Symbol.dispose]();
        throw error;
      });
      const blackLevels = new Array(4).fill(current().blackLevel);
      const bayerOrder = format.order ?? "RGGB";
      return { memory, picture: { ...to, bayerOrder, blackLevels, whiteLevel } };
    },
    report(arrival, order) {
      const { values, mode, layout, steadyFrames } = arrival;
      const { exposure, duration } = timings.get(mode)!, { gain, blackLevel } = current();
      if (ahead?.order === order) ahead = undefined;
      const sensitivity = gain?.physicalIn(values) ?? NOMINAL.sensitivity;
      const binned = Math.min(MOST_BINNED, areaOf(modes[0]) / areaOf(mode));
      const isSettled = isKnown || steadyFrames >= SETTLING_FRAMES - delays.exposure;
      return {
        isSettled,
        reported: {
          ...vendorResults(arrival, order.settings),
          "android.sensor.dynamicBlackLevel": [blackLevel, blackLevel, blackLevel, blackLevel],
          "android.sensor.frameDuration": Math.round(
            duration?.physicalIn(values) ?? layout.frameDurationNs,
          ),
        },
        report: {
          exposureNs: Math.round(exposure?.physicalIn(values) ?? NOMINAL.exposureNs),
          sensitivity: Math.round(sensitivity),
          isExposureInDoubt: !isSettled,
          focusDioptres: focus?.physicalIn(values) ?? 0,
          isLensMoving: false,
          flashPower: 0,
          noise: tuning &&
            noiseOf(tuning, leastGain * sensitivity / 100, binned, whiteLevel - blackLevel),
        },
      };
    },
  };
}
