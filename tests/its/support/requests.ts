// CameraITS's requests, each laid over the STILL_CAPTURE template, and its target exposure.

import { range } from "../../support/numbers.ts";
import { patchLuma } from "./measures.ts";

export const AUTO = {
  "control.mode": "AUTO",
  "control.aeMode": "ON",
  "control.awbMode": "AUTO",
  "colorCorrection.mode": "FAST",
  "tonemap.mode": "FAST",
};

export const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export const manual = ({ iso, exposureNs }, changes = {}) => ({
  "control.captureIntent": "MANUAL",
  "control.mode": "OFF",
  "control.aeMode": "OFF",
  "control.awbMode": "OFF",
  "control.afMode": "OFF",
  "sensor.sensitivity": Math.round(iso),
  "sensor.exposureTime": Math.round(exposureNs),
  "colorCorrection.mode": "TRANSFORM_MATRIX",
  "colorCorrection.gains": [1, 1, 1, 1],
  "colorCorrection.transform": IDENTITY,
  "lens.focusDistance": 0,
  "tonemap.mode": "FAST",
  "shading.mode": "FAST",
  ...changes,
});

export const curveOf = (points, levelOf) =>
  range(points).flatMap((at) => [at / (points - 1), levelOf(at / (points - 1))]);

export const toneCurves = (red, green = red, blue = red) => ({
  "tonemap.mode": "CONTRAST_CURVE",
  "tonemap.curveRed": red,
  "tonemap.curveGreen": green,
  "tonemap.curveBlue": blue,
});

export const LINEAR = toneCurves([0, 0, 1, 1]);
export const GAMMA = 2.2;
export const GAMMA_CURVE = toneCurves(curveOf(64, (level) => level ** (1 / GAMMA)));

export const times = (count, request) => Array(count).fill(request);

export const exposureOf = (result) => ({
  iso: result.require("sensor.sensitivity"),
  exposureNs: Number(result.require("sensor.exposureTime")),
});

export const balanceOf = (result) => ({
  "colorCorrection.gains": result.require("colorCorrection.gains"),
  "colorCorrection.transform": result.require("colorCorrection.transform"),
});

/** The lowest and the highest ISO and exposure. */
export function extremesOf(station) {
  const exposures = station.characteristic("sensor.info.exposureTimeRange");
  return station.characteristic("sensor.info.sensitivityRange")
    .map((iso, end) => ({ iso, exposureNs: exposures[end] }));
}

/**
 * The exposure that gives patch luma 0.5 under a linear curve and 3A's white balance, at the lowest,
 * middle and highest ISO. The preview's stream stays configured.
 */
export async function findTarget(station) {
  const converged = await station.converge();
  const metered = exposureOf(converged);
  const request = manual(metered, { ...LINEAR, ...balanceOf(converged) });
  const product = metered.iso * metered.exposureNs * 0.5 / await station.shoot(request, patchLuma);
  const [low, high] = station.characteristic("sensor.info.sensitivityRange");
  const at = (iso) => ({ iso, exposureNs: product / iso });
  return { lowIso: at(low), midIso: at((low + high) / 2), highIso: at(high) };
}

export const longer = ({ iso, exposureNs }, factor) => ({ iso, exposureNs: exposureNs * factor });
