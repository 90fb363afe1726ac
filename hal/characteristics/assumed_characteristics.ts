// What the pipeline works with where a camera says nothing, as a webcam says nothing of its sensor or
// lens. A client never sees these.

import { Metadata } from "../metadata/metadata.ts";

export const ASSUMED_CHARACTERISTICS: Metadata = new Metadata({
  "android.lens.info.availableApertures": [2],
  "android.lens.info.availableFilterDensities": [0],
  "android.lens.info.availableFocalLengths": [4],
  "android.sensor.blackLevelPattern": [0, 0, 0, 0],
  "android.sensor.colorTransform1": [
    3.2406,
    -1.5372,
    -0.4986,
    -0.9689,
    1.8758,
    0.0415,
    0.0557,
    -0.204,
    1.057,
  ],
  "android.sensor.info.colorFilterArrangement": "RGGB",
  "android.sensor.info.exposureTimeRange": [1e7, 1e7],
  "android.sensor.info.maxFrameDuration": 1e9,
  "android.sensor.info.physicalSize": [4, 3],
  "android.sensor.info.sensitivityRange": [100, 100],
  "android.sensor.info.whiteLevel": 255,
  "android.sensor.referenceIlluminant1": "D65",
});
