// 3A decides once for a frame, in the terms of the camera's own lens and sensor. This gives the frame as
// one of its sensors has it, with those decisions made to suit that sensor and its lens.

import { clamp } from "../../hal/geometry.ts";
import type { Chroma } from "../../imaging/colour/calibration.ts";
import { exp2 } from "../../platform/math.ts";
import type { ReplayedCamera } from "../../sensors/dng/dng_sensor.ts";
import { colourShift, type SensorConfig } from "../sensor_configs.ts";
import type { Controls } from "../settings/controls.ts";
import { extraStopsOf, manualExposureOf } from "../settings/exposure_request.ts";
import type { AeDecision, AwbDecision, PlannedFrame, SensorPlan } from "./frames.ts";

const apertureOf = ({ settings }: Controls) => settings.require("android.lens.aperture");

function exposureFor(
  { ae, sensorPlans: [lead] }: PlannedFrame,
  { sensorConfig, controls }: SensorPlan,
): AeDecision {
  const { settings } = controls;
  const { sensitivityRange, exposureRangeNs: [shortestNs, longestNs] } = sensorConfig.traits;
  const timeOf = (ns: number) =>
    clamp(Math.round(ns), shortestNs, Math.min(longestNs, ae.frameDurationNs));
  if (settings.get("android.control.aeMode") === "OFF") {
    const { exposureNs, sensitivity } = manualExposureOf(settings, 0);
    return {
      ...ae,
      exposureNs: timeOf(exposureNs),
      sensitivity: clamp(sensitivity, ...sensitivityRange),
    };
  }
  // Gain makes up for the aperture, so that all the lenses blur motion alike.
  const wanted = ae.sensitivity * (apertureOf(controls) / apertureOf(lead.controls)) ** 2;
  const sensitivity = clamp(Math.round(wanted), ...sensitivityRange);
  return { ...ae, sensitivity, exposureNs: timeOf(ae.exposureNs * wanted / sensitivity) };
}

/** A replayed file has a say in how bright it is shown, and compensation counts from there. */
function ownExposureFor({ ae, frameNumber }: PlannedFrame, plan: SensorPlan): AeDecision {
  const { sensorConfig: { module, traits }, controls: { settings } } = plan;
  const shown = (module as Partial<ReplayedCamera>).shownBoost?.(frameNumber);
  if (shown === undefined || settings.get("android.control.aeMode") === "OFF") return ae;
  const gain = exp2(extraStopsOf(settings, traits));
  return { ...ae, boost: Math.round(clamp(ae.boost, shown[0] * gain, shown[1] * gain)) };
}

function balanceFor(
  { awb }: PlannedFrame,
  { sensorConfig, controls }: SensorPlan,
  own: SensorConfig,
): AwbDecision {
  const isManual = controls.settings.get("android.colorCorrection.mode") === "TRANSFORM_MATRIX";
  if (isManual || sensorConfig.calibration === own.calibration) return awb;
  const [red, blue] = colourShift(sensorConfig, own, awb.grey);
  const grey: Chroma = [awb.grey[0] + red, awb.grey[1] + blue];
  return { ...awb, ...sensorConfig.calibration.balanceFor(grey), grey };
}

export function lensFrameOf(
  frame: PlannedFrame,
  plan: SensorPlan,
  own: SensorConfig,
): PlannedFrame {
  const { sensorConfig, controls, mode, outputs } = plan;
  if (sensorConfig === own) {
    return { ...frame, controls, mode, outputs, ae: ownExposureFor(frame, plan) };
  }
  const dioptres = controls.settings.get("android.control.afMode") === "OFF"
    ? controls.settings.require("android.lens.focusDistance")
    : frame.af.dioptres;
  return {
    ...frame,
    controls,
    mode,
    outputs,
    ae: exposureFor(frame, plan),
    af: { ...frame.af, dioptres: clamp(dioptres, 0, sensorConfig.traits.maxDioptres) },
    awb: balanceFor(frame, plan, own),
  };
}
