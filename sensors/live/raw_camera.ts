// Describes a real RAW sensor, whose frames go through camhal's own 3A and ISP.

import {
  type BayerOrder,
  type Range,
  rowsOf,
  traitsOf,
} from "../../hal/characteristics/camera_traits.ts";
import { PIPELINE_DEPTH } from "../../hal/characteristics/pipeline.ts";
import { areaOf, type Size } from "../../hal/geometry.ts";
import type { MetadataEntries, TagName } from "../../hal/metadata/tag_types.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { ColourCalibration, type ColourMatrix } from "../../imaging/colour/calibration.ts";
import { flatShading, type ShadingMap } from "../../imaging/raw/shading.ts";
import { type LikelyLight, usualLight } from "../../imaging/three_a/possible_lights.ts";
import { type CameraSpec, COMMON_SIZES } from "../profiles/camera_spec.ts";
import { withKeyLists } from "../profiles/characteristics.ts";
import { colourKeys, describeWith, unfiltered } from "../profiles/features.ts";
import { BACK_CAMERA } from "../profiles/profiles.ts";
import { covers, readoutModes } from "../readout_modes.ts";
import type { LiveCamera } from "../sensor.ts";

export interface TimedSize extends Size {
  /** The shortest. */
  readonly frameDurationNs: number;
}

export interface RawSensorFacts {
  readonly name: string;
  /** The full size first. */
  readonly modes: readonly TimedSize[];
  readonly bayerOrder: BayerOrder;
  readonly isMonochrome?: boolean;
  readonly blackLevel: number;
  readonly whiteLevel: number;
  /** Each is absent if the sensor does not say. */
  readonly exposureRangeNs?: Range;
  readonly sensitivityRange?: Range;
  readonly colour?: readonly ColourMatrix[];
  /** How far, in log chroma, its measured greys lie from those that `colour` gives. */
  readonly locusErrorOf?: (calibration: ColourCalibration) => number;
  /** The map with these columns and rows. */
  readonly shadingOf?: (size: readonly number[]) => ShadingMap | undefined;
  readonly focalLengthMm?: number;
  readonly aperture?: number;
  readonly pixelPitchUm?: number;
  readonly maxDioptres: number;
  readonly canSetFrameDuration: boolean;
  /** The most frames that a control takes to land. */
  readonly maxDelay: number;
  /** Whether the delays and the gain's scale are known, and not assumed. */
  readonly isCalibrated: boolean;
  readonly isFocusCalibrated: boolean;
  /** Its ranges are too narrow to be called a MANUAL_SENSOR. */
  readonly isShortOfManual?: boolean;
}

/** What 3A works with in place of an exposure that the sensor does not give. */
export const NOMINAL = { exposureNs: NS_PER_SECOND / 100, sensitivity: 100 } as const;

/** The smallest mode that no stream has to be enlarged from. */
export function smallestCovering<Mode extends Size>(
  modes: readonly Mode[],
  sizes: readonly Size[],
): Mode {
  return modes.filter((mode) => sizes.every((size) => covers(mode, size))).sort((a, b) =>
    areaOf(a) - areaOf(b)
  )[0] ?? modes[0];
}

function specOf(facts: RawSensorFacts): CameraSpec {
  const { modes: [full, ...smaller], blackLevel, focalLengthMm = 4 } = facts;
  const { exposureRangeNs = [NOMINAL.exposureNs, NOMINAL.exposureNs] } = facts;
  const rates = facts.modes.map(({ frameDurationNs }) =>
    Math.max(1, Math.round(NS_PER_SECOND / frameDurationNs))
  );
  const sizes = new Map(
    [...smaller, ...COMMON_SIZES].map((
      { width, height },
    ) => [`${width}x${height}`, { width, height }]),
  );
  return {
    facing: "EXTERNAL",
    array: { width: full.width, height: full.height },
    bayerOrder: facts.bayerOrder,
    blackLevels: [blackLevel, blackLevel, blackLevel, blackLevel],
    whiteLevel: facts.whiteLevel,
    exposureRangeNs,
    sensitivityRange: facts.sensitivityRange ?? [NOMINAL.sensitivity, NOMINAL.sensitivity],
    boostRange: [100, exposureRangeNs[0] < exposureRangeNs[1] ? 400 : 3200],
    frameRates: [rates[0], Math.max(...rates)],
    sizes: [...sizes.values()].sort((a, b) => areaOf(b) - areaOf(a)),
    lens: {
      focalLengthMm,
      apertures: [facts.aperture ?? 2],
      filterDensities: [0],
      distortion: 0,
      hasStabiliser: false,
      pixelPitchUm: facts.pixelPitchUm ??
        focalLengthMm * 1000 / Math.hypot(full.width, full.height),
      maxDioptres: facts.maxDioptres,
    },
    hasFlash: false,
    isSimulated: false,
    reprocesses: false,
    measuresDepth: false,
    // Silicon behind dyes varies less between makers than it differs from sRGB.
    colour: facts.colour ?? BACK_CAMERA.colour,
  };
}

/** The keys that the sensor gives no ground for. */
function unknownKeys(facts: RawSensorFacts): TagName[] {
  const unless = (known: unknown, ...keys: TagName[]) => known ? [] : keys;
  return [
    "android.lens.focusRange",
    "android.sensor.rollingShutterSkew",
    "android.statistics.sceneFlicker",
    ...unless(
      facts.exposureRangeNs,
      "android.sensor.exposureTime",
      "android.sensor.info.exposureTimeRange",
    ),
    ...unless(
      facts.sensitivityRange,
      "android.sensor.sensitivity",
      "android.sensor.info.sensitivityRange",
      "android.sensor.maxAnalogSensitivity",
    ),
    ...unless(facts.aperture, "android.lens.aperture", "android.lens.info.availableApertures"),
    ...unless(
      facts.focalLengthMm,
      "android.lens.focalLength",
      "android.lens.info.availableFocalLengths",
    ),
    ...unless(facts.pixelPitchUm, "android.sensor.info.physicalSize"),
    ...unless(!facts.isMonochrome, ...colourKeys()),
    ...unless(
      facts.aperture && facts.focalLengthMm && facts.pixelPitchUm,
      "android.lens.info.hyperfocalDistance",
    ),
  ];
}

function likelyLightOf(facts: RawSensorFacts, calibration: ColourCalibration): LikelyLight {
  const usual = usualLight(calibration, !facts.colour);
  const error = facts.colour && facts.locusErrorOf?.(calibration) || 0;
  return { ...usual, locusSpread: Math.hypot(usual.locusSpread!, error) };
}

export function rawCamera(
  facts: RawSensorFacts,
  open: LiveCamera["open"],
  more: MetadataEntries = {},
): LiveCamera {
  const features = facts.isMonochrome ? [unfiltered("MONO")] : [];
  const described = describeWith(specOf(facts), ...features);
  const mapSize = described.require("android.lens.info.shadingMapSize");
  const { isCalibrated, exposureRangeNs: [shortest, longest] = [0, 0] } = facts;
  const isManual = isCalibrated && facts.canSetFrameDuration && shortest < longest &&
    !facts.isShortOfManual;
  const lookahead = Math.max(1, facts.maxDelay) + 2;
  const durations = rowsOf(
    described.require("android.scaler.availableMinFrameDurations").map(Number),
    4,
  )
    .flatMap((
      [code, width, height],
    ) => [code, width, height, smallestCovering(facts.modes, [{ width, height }]).frameDurationNs]);
  const characteristics = withKeyLists(
    described.with({
      "android.control.aeAvailableAntibandingModes": shortest < longest
        ? ["OFF", "50HZ", "60HZ"]
        : ["OFF"],
      "android.info.supportedHardwareLevel": "LIMITED",
      "android.lens.info.focusDistanceCalibration": facts.isFocusCalibrated
        ? "APPROXIMATE"
        : "UNCALIBRATED",
      "android.request.availableCapabilities": [
        "BACKWARD_COMPATIBLE",
        facts.isMonochrome ? "MONOCHROME" : "MANUAL_POST_PROCESSING",
        "RAW",
        ...isManual ? ["MANUAL_SENSOR", "READ_SENSOR_SETTINGS"] as const : [],
      ],
      "android.request.pipelineMaxDepth": PIPELINE_DEPTH - 1 + lookahead,
      "android.scaler.availableMinFrameDurations": durations,
      "android.scaler.availableRecommendedStreamConfigurations": undefined,
      "android.sync.maxLatency": isCalibrated ? "PER_FRAME_CONTROL" : "UNKNOWN",
    }),
    [...unknownKeys(facts), "android.control.enableZsl"],
    facts.canSetFrameDuration ? [] : ["android.sensor.frameDuration"],
  ).with(more);
  return {
    name: facts.name,
    isSimulated: false,
    lookahead,
    resourceCost: { resourceCost: 0, conflictingDevices: [] },
    characteristics,
    modes: [{ ...readoutModes(traitsOf(described))[0], skewNs: 0 }],
    shading: facts.shadingOf?.(mapSize) ?? flatShading(...mapSize),
    hotPixels: [],
    likelyLight: facts.isMonochrome
      ? undefined
      : likelyLightOf(facts, new ColourCalibration(characteristics)),
    open,
  };
}
