// The built-in cameras: a phone's main camera and its front one.

import type { Metadata } from "../../hal/metadata/metadata.ts";
import { type CameraSpec, COMMON_SIZES } from "./camera_spec.ts";
import { describeCamera } from "./characteristics.ts";

/** A simulated camera as data. Validation, templates and the sensor's physics all derive from it. */
export interface Profile {
  readonly id: string;
  readonly name: string;
  readonly characteristics: Metadata;
  /** From 0 to 100. Default 50. */
  readonly resourceCost?: number;
  /** The ids of cameras that cannot be open with it. */
  readonly conflictingDevices?: readonly string[];
  /** Whether its sensor has phase-detection pixels. Without them, the default, AF goes by contrast. */
  readonly hasPhaseDetection?: boolean;
  /** Whether its image grows as it focuses nearer. Default false. */
  readonly hasFocusBreathing?: boolean;
  /** For a logical camera, one for each of android.logicalMultiCamera.physicalIds. */
  readonly physicalCameras?: readonly Profile[];
}

export const BACK_CAMERA: CameraSpec = {
  facing: "BACK",
  array: { width: 4000, height: 3000 },
  bayerOrder: "RGGB",
  blackLevels: [64, 64, 64, 64],
  whiteLevel: 1023,
  exposureRangeNs: [10_000, 1_000_000_000],
  sensitivityRange: [50, 3200],
  boostRange: [100, 400],
  frameRates: [20, 60],
  readoutRate: 30,
  sizes: [{ width: 3840, height: 2160 }, { width: 2000, height: 1500 }, ...COMMON_SIZES],
  lens: {
    focalLengthMm: 4.4,
    apertures: [1.8, 2.8],
    filterDensities: [0, 2],
    distortion: -0.02,
    hasStabiliser: true,
    pixelPitchUm: 1.4,
    maxDioptres: 10,
  },
  hasFlash: true,
  isSimulated: true,
  reprocesses: true,
  measuresDepth: true,
  highSpeed: { width: 1280, height: 720, frameRates: [120, 240] },
  colour: [
    { illuminant: "D65", matrix: [0.78, -0.18, -0.09, -0.42, 1.27, 0.16, -0.08, 0.25, 0.5] },
    { illuminant: "STANDARD_A", matrix: [0.9, -0.27, -0.08, -0.39, 1.24, 0.2, -0.05, 0.19, 0.58] },
  ],
};

export const FRONT_CAMERA: CameraSpec = {
  ...BACK_CAMERA,
  facing: "FRONT",
  array: { width: 2000, height: 1500 },
  bayerOrder: "GRBG",
  frameRates: [30, 60],
  // Android expects the largest video size to hold the top frame rate.
  fastSize: { width: 1920, height: 1080 },
  sizes: COMMON_SIZES,
  lens: {
    focalLengthMm: 2.8,
    apertures: [2.2],
    filterDensities: [0],
    distortion: 0,
    hasStabiliser: false,
    pixelPitchUm: 1.75,
    maxDioptres: 0,
  },
  hasFlash: false,
  reprocesses: false,
  measuresDepth: false,
  highSpeed: undefined,
};

export function builtInProfiles(): Profile[] {
  return [
    {
      id: "0",
      name: "Simulated back camera",
      characteristics: describeCamera(BACK_CAMERA),
      hasPhaseDetection: true,
      hasFocusBreathing: true,
    },
    { id: "1", name: "Simulated front camera", characteristics: describeCamera(FRONT_CAMERA) },
  ];
}
