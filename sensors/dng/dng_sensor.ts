// A DNG file, or a folder of them, as a camera. The light was recorded long ago, so no request
// changes exposure or ISO; only the ISP's gain can change.

import { type Range, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { inContext } from "../../hal/errors.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import { chromaOf, REPLAY_VERSIONS } from "../../imaging/colour/calibration.ts";
import { invert, multiply } from "../../imaging/colour/matrix.ts";
import { type DngColour, SRGB_SENSOR } from "../../imaging/files/dng/dng_colour.ts";
import { coloursOfSites } from "../../imaging/raw/raw_image.ts";
import { flatShading } from "../../imaging/raw/shading.ts";
import type { LikelyLight } from "../../imaging/three_a/possible_lights.ts";
import { type CameraSpec, COMMON_SIZES } from "../profiles/camera_spec.ts";
import { describeCamera, withKeyLists } from "../profiles/characteristics.ts";
import { readoutModes } from "../readout_modes.ts";
import type { RenderedCamera } from "../sensor.ts";
import { boostRangeOf, COMPENSATION_RANGE, shownBoostOf } from "./brightness.ts";
import { replay } from "./replay.ts";
import { openSequence, type Sequence, type Shot } from "./sequence.ts";

export interface ReplayedCamera extends RenderedCamera {
  readonly fileCount: number;
  /** The boosts that AE may choose from for a frame, before compensation. */
  shownBoost(frameNumber: number): Range;
}

const AS_SHOT_SPREADS = { miredSpread: 5, locusSpread: 0.01 };
const PORTRAIT_SIZES = COMMON_SIZES.flatMap(({ width, height }) => [
  { width: height, height: width },
  ...width === height ? [] : [{ width, height }],
]);

/** AE sets its gain for the advertised exposure, so a bracket is centred on its middle shot. */
function middleShot(shots: readonly Shot[]): Shot {
  const gainOf = ({ exposureNs, sensitivity }: Shot) => exposureNs * sensitivity;
  return shots.toSorted((a, b) => gainOf(a) - gainOf(b))[shots.length >> 1];
}

/** Exposure is advertised as fixed, even where files differ: no request can change it. */
function specOf({ header: image, shots, baselineStops }: Sequence): CameraSpec {
  const { exposureNs, sensitivity } = middleShot(shots);
  const focalLengthMm = image.focalLengthMm ?? 4;
  return {
    facing: "EXTERNAL",
    array: { width: image.width, height: image.height },
    bayerOrder: image.bayerOrder,
    blackLevels: image.blackLevels,
    whiteLevel: image.whiteLevel,
    exposureRangeNs: [exposureNs, exposureNs],
    sensitivityRange: [sensitivity, sensitivity],
    boostRange: boostRangeOf(baselineStops),
    frameRates: [30],
    sizes: image.height > image.width ? PORTRAIT_SIZES : COMMON_SIZES,
    // A DNG does not give its sensor's size, so the lens is taken to be a normal one.
    lens: {
      focalLengthMm,
      apertures: [image.aperture ?? 2],
      filterDensities: [0],
      distortion: 0,
      hasStabiliser: false,
      pixelPitchUm: focalLengthMm * 1000 / Math.hypot(image.width, image.height),
      maxDioptres: 0,
    },
    hasFlash: false,
    isSimulated: false,
    reprocesses: false,
    measuresDepth: false,
    colour: image.colour.length > 0 ? image.colour : SRGB_SENSOR,
  };
}

/** A forward matrix comes after the unit's calibration is undone, so that is then listed apart. */
function renderingEntries(colour: readonly DngColour[]): MetadataEntries {
  if (!colour[0]?.forward) return { "android.info.version": REPLAY_VERSIONS.byColourMatrix };
  return Object.fromEntries([
    ["android.info.version", REPLAY_VERSIONS.byForwardMatrix],
    ...colour.flatMap(({ matrix, unit, forward }, index) => [
      [`android.sensor.colorTransform${index + 1}`, multiply(invert(unit), matrix)],
      [`android.sensor.calibrationTransform${index + 1}`, unit],
      [`android.sensor.forwardMatrix${index + 1}`, forward],
    ]),
  ]);
}

/** The camera that took the file saw more of the light than the file shows, so its word counts. */
function likelyLightOf(sequence: Sequence): LikelyLight | undefined {
  const { neutral: asShot, colour } = sequence.header;
  // With no colour matrix nothing says which colours could be a light, and the average must do.
  const neutral = asShot ?? (colour.length === 0 ? averageColour(sequence) : undefined);
  return neutral && { grey: chromaOf(neutral), ...AS_SHOT_SPREADS };
}

function averageColour({ header, firstSamples: samples }: Sequence): number[] {
  const { width, bayerOrder, blackLevels } = header;
  const colours = coloursOfSites(bayerOrder);
  const sums = [1, 2, 1];
  for (let at = 0; at < samples.length; at++) {
    const site = (Math.floor(at / width) & 1) * 2 + (at & 1);
    sums[colours[site]] += Math.max(0, samples[at] - blackLevels[site]);
  }
  return [sums[0], sums[1] / 2, sums[2]];
}

/** `path` is a DNG file, or a folder of them. */
export async function dngCamera(
  path: string,
  onNotice?: (notice: string) => void,
): Promise<ReplayedCamera> {
  const sequence = await openSequence(path, onNotice);
  const { baselineStops } = sequence;
  const described = inContext(`Cannot read sensor ${path}`, () => describeCamera(specOf(sequence)));
  const {
    model = "DNG file",
    shading = flatShading(...described.require("android.lens.info.shadingMapSize")),
  } = sequence.header;
  const characteristics = withKeyLists(described.with({
    ...renderingEntries(sequence.header.colour),
    "android.control.aeCompensationRange": COMPENSATION_RANGE,
    "android.lens.info.shadingMapSize": [shading.columns, shading.rows],
  }));
  return {
    name: model,
    isSimulated: false,
    resourceCost: { resourceCost: 0, conflictingDevices: [] },
    characteristics,
    modes: readoutModes(traitsOf(characteristics)).slice(0, 1),
    shading,
    hotPixels: [],
    likelyLight: likelyLightOf(sequence),
    fileCount: sequence.shots.length,
    shownBoost: (frameNumber) => shownBoostOf(baselineStops[frameNumber % baselineStops.length]),
    open: ({ pool }) => replay(sequence, pool),
  };
}
