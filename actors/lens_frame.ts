// 3A decides once for a frame, in the terms of the camera's own lens and sensor. This gives the frame as
// one of its takes has it, with those decisions made to suit that take's.

import { clamp } from "../hal/geometry.ts";
import type { Chroma } from "../imaging/colour/calibration.ts";
import type { Controls } from "./controls.ts";
import type { AeDecision, AwbDecision, PlannedFrame, Take } from "./frames.ts";
import { colourShift, type Imager } from "./imagers.ts";
import { manualExposureOf } from "./three_a/exposure_request.ts";

const apertureOf = ({ settings }: Controls) => settings.require("android.lens.aperture");

function exposureFor({ ae, takes: [lead] }: PlannedFrame, { imager, controls }: Take): AeDecision {
  const { settings } = controls;
  const { sensitivityRange, exposureRangeNs: [shortestNs, longestNs] } = imager.traits;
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

function balanceFor({ awb }: PlannedFrame, { imager, controls }: Take, own: Imager): AwbDecision {
  const isManual = controls.settings.get("android.colorCorrection.mode") === "TRANSFORM_MATRIX";
  if (isManual || imager.calibration === own.calibration) return awb;
  const [red, blue] = colourShift(imager, own, awb.grey);
  const grey: Chroma = [awb.grey[0] + red, awb.grey[1] + blue];
  return { ...awb, ...imager.calibration.balanceFor(grey), grey };
}

export function lensFrameOf(frame: PlannedFrame, take: Take, own: Imager): PlannedFrame {
  const { imager, controls, mode, outputs } = take;
  if (imager === own) return { ...frame, controls, mode, outputs };
  const dioptres = controls.settings.get("android.control.afMode") === "OFF"
    ? controls.settings.require("android.lens.focusDistance")
    : frame.af.dioptres;
  return {
    ...frame,
    controls,
    mode,
    outputs,
    ae: exposureFor(frame, take),
    af: { ...frame.af, dioptres: clamp(dioptres, 0, imager.traits.maxDioptres) },
    awb: balanceFor(frame, take, own),
  };
}
