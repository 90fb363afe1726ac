// The devices that `--profile` has a name for. Between them they have every further capability.

import { DEVICE_STATE_BITS } from "../../hal/device_state.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import type { CameraSpec, LensSpec } from "./camera_spec.ts";
import {
  adding,
  bokeh,
  croppedRaw,
  describeWith,
  displayP3,
  type Feature,
  flashStrength,
  heic,
  led,
  logical,
  offline,
  opticalBlack,
  quadBayer,
  tenBit,
  unfiltered,
  useCases,
  zoomOverride,
} from "./features.ts";
import { BACK_CAMERA, builtInProfiles, FRONT_CAMERA, type Profile } from "./profiles.ts";

/** Gives the spec to use in place of each one. Tests make the cameras smaller with it. */
export type Resize = (spec: CameraSpec) => CameraSpec;

type Maker = (id: string, name: string, spec: CameraSpec, ...features: Feature[]) => Profile;

const PLAIN_BACK: CameraSpec = { ...FRONT_CAMERA, facing: "BACK", fastSize: undefined };

function withLens(spec: CameraSpec, lens: Partial<LensSpec>): CameraSpec {
  return { ...spec, lens: { ...spec.lens, ...lens } };
}

/** Half the focal length of the back camera for its sensor's size, and a fixed focus. */
const ULTRAWIDE: CameraSpec = withLens(
  {
    ...PLAIN_BACK,
    array: { width: 3264, height: 2448 },
    frameRates: BACK_CAMERA.frameRates,
    bayerOrder: "BGGR",
    colour: [
      { illuminant: "D65", matrix: [0.7, -0.15, -0.08, -0.45, 1.3, 0.17, -0.1, 0.27, 0.58] },
      {
        illuminant: "STANDARD_A",
        matrix: [0.81, -0.23, -0.07, -0.41, 1.26, 0.2, -0.06, 0.21, 0.66],
      },
    ],
  },
  { focalLengthMm: 1.4361, pixelPitchUm: 1.12, distortion: -0.012 },
);

/** The same view on the back camera's sensor. Its longer lens blurs what is near. */
const LARGE_ULTRAWIDE: CameraSpec = withLens(
  { ...ULTRAWIDE, array: BACK_CAMERA.array },
  { focalLengthMm: 2.2, pixelPitchUm: BACK_CAMERA.lens.pixelPitchUm },
);

/** Three times the back camera's. */
const TELEPHOTO: CameraSpec = withLens(
  {
    ...ULTRAWIDE,
    bayerOrder: "GRBG",
    colour: [
      { illuminant: "D65", matrix: [0.85, -0.2, -0.1, -0.4, 1.24, 0.18, -0.07, 0.22, 0.46] },
      {
        illuminant: "STANDARD_A",
        matrix: [0.98, -0.3, -0.09, -0.37, 1.21, 0.22, -0.04, 0.17, 0.53],
      },
    ],
  },
  { focalLengthMm: 8.617, apertures: [2.4], distortion: 0.02, hasStabiliser: true, maxDioptres: 4 },
);

const at = (x: number, y: number, z = 0): Feature =>
  adding({ "android.lens.poseTranslation": [x, y, z] });

const inVehicle = (entries: MetadataEntries): Feature =>
  adding({ ...entries, "android.lens.poseReference": "AUTOMOTIVE" });

const DEVICES: Record<string, (camera: Maker, resize: Resize) => Profile[]> = {
  "monochrome": (camera) => [camera("0", "monochrome", PLAIN_BACK, unfiltered("MONO"))],

  "near-infrared": (camera) => [camera("0", "near-infrared", FRONT_CAMERA, unfiltered("NIR"))],

  "contrast-focus": (camera) => [
    { ...camera("0", "back", BACK_CAMERA), hasPhaseDetection: false, hasFocusBreathing: false },
    camera("1", "front", FRONT_CAMERA),
  ],

  "multi-camera": (camera) => [{
    ...camera("0", "triple", BACK_CAMERA, logical(["2", "3", "4"], [0.5, 10])),
    physicalCameras: [
      camera("2", "wide", BACK_CAMERA),
      camera("3", "ultrawide", ULTRAWIDE, at(0.014, 0)),
      camera("4", "telephoto", TELEPHOTO, at(0, -0.014)),
    ],
  }, camera("1", "front", FRONT_CAMERA)],

  // Its lenses are listed as cameras of their own, so a browser's `environment` finds the last of them.
  "wide-lens": (camera) => [
    { ...camera("0", "back", BACK_CAMERA), conflictingDevices: ["1", "2"] },
    { ...camera("1", "front", FRONT_CAMERA), conflictingDevices: ["0", "2"] },
    { ...camera("2", "ultrawide", LARGE_ULTRAWIDE), conflictingDevices: ["0", "1"] },
  ],

  "ultra-high-resolution": (camera, resize) => [
    camera("0", "quad Bayer", BACK_CAMERA, quadBayer(resize(BACK_CAMERA))),
  ],

  "flagship": (camera) => [
    camera(
      "0",
      "flagship back",
      BACK_CAMERA,
      tenBit,
      displayP3,
      useCases,
      croppedRaw,
      zoomOverride,
      flashStrength,
      heic,
      bokeh,
      offline,
      opticalBlack(16),
    ),
    camera(
      "1",
      "flagship front",
      FRONT_CAMERA,
      tenBit,
      displayP3,
      useCases,
      zoomOverride,
      heic,
      offline,
      led,
    ),
  ],

  // The vehicle's axes start at its rear axle: x to the right, y forwards and z up.
  "automotive": (camera) => [
    camera(
      "0",
      "reversing",
      withLens(PLAIN_BACK, { focalLengthMm: 1.5, distortion: -0.04 }),
      at(0, -0.9, 0.6),
      inVehicle({
        "android.automotive.location": "EXTERIOR_REAR",
        "android.automotive.lens.facing": ["EXTERIOR_REAR"],
        "android.lens.poseRotation": [0, Math.SQRT1_2, -Math.SQRT1_2, 0],
      }),
    ),
    camera(
      "1",
      "driver-watching",
      FRONT_CAMERA,
      unfiltered("NIR"),
      at(-0.35, 2, 0.7),
      inVehicle({
        "android.automotive.location": "INTERIOR",
        "android.automotive.lens.facing": ["INTERIOR_SEAT_ROW_1_LEFT"],
        "android.lens.poseRotation": [0, Math.SQRT1_2, -Math.SQRT1_2, 0],
      }),
    ),
  ],

  "foldable": (camera) => [camera("0", "back", BACK_CAMERA), {
    ...camera(
      "1",
      "front",
      FRONT_CAMERA,
      logical(["2", "3"]),
      adding({ "android.info.deviceStateOrientations": [0, 0, DEVICE_STATE_BITS.FOLDED, 90] }),
    ),
    physicalCameras: [
      camera("2", "inner", FRONT_CAMERA),
      camera(
        "3",
        "cover",
        FRONT_CAMERA,
        adding({
          "android.sensor.orientation": 90,
          "android.lens.poseRotation": [0, 0, Math.SQRT1_2, Math.SQRT1_2],
        }),
      ),
    ],
  }],
};

export const BUILT_IN_DEVICES: readonly string[] = ["default", ...Object.keys(DEVICES)];

export function builtInDevice(
  name: string,
  resize: Resize = (spec) => spec,
): Profile[] | undefined {
  if (!Object.hasOwn(DEVICES, name)) return name === "default" ? builtInProfiles() : undefined;
  return DEVICES[name]((id, kind, spec, ...features) => ({
    id,
    name: `Simulated ${kind} camera`,
    characteristics: describeWith(resize(spec), ...features),
    hasPhaseDetection: spec.lens.maxDioptres > 0,
    hasFocusBreathing: true,
  }), resize);
}
