// In-sensor zoom, for the use case CROPPED_RAW. Each pixel of such a sensor is four photosites, and it
// can read the middle of its array unbinned: as many pixels as ever, over half of each side.

import type { Metadata } from "../metadata/metadata.ts";
import type { Lens } from "./lens_choice.ts";

const FACTOR = 2;

/** To the pipeline that readout is a longer lens in the same place, under an id that no camera has. */
export const CENTRE_LENS: Omit<Lens, "orientation"> = {
  id: "in-sensor zoom",
  isDefault: false,
  magnification: [FACTOR, FACTOR],
  zoom: FACTOR,
};

/** The middle of the sensor as if it were a camera of its own, if it can be read so. */
export function centreOf(characteristics: Metadata): Metadata | undefined {
  if (!characteristics.get("android.scaler.availableStreamUseCases")?.includes("CROPPED_RAW")) {
    return undefined;
  }
  const [, , width, height] = characteristics.require("android.sensor.info.activeArraySize");
  const origin = [0, 0, width, height, 0].map((side) => side * (FACTOR - 1) / 2);
  return characteristics.with({
    "android.sensor.info.physicalSize": characteristics.require("android.sensor.info.physicalSize")
      .map((mm) => mm / FACTOR),
    "android.lens.intrinsicCalibration": characteristics.get("android.lens.intrinsicCalibration")
      ?.map((value, at) => value * FACTOR - origin[at]),
  });
}
