// Where characteristics break the rules of their hardware level and capabilities.

import type { PixelFormat } from "../../hal/buffers/formats.ts";
import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { expectMetadata } from "../../hal/metadata/metadata_argument.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import type { Profile } from "../profiles/profiles.ts";
import { type Demand, type Demands, type Terms, termsFor } from "./demand_terms.ts";
import { featuresClaimed, furtherDemands } from "./further_demands.ts";
import { PhoneReader } from "./phone_reader.ts";
import { expectPhysicalCameras } from "./profile_argument.ts";

const CAPABILITIES_OF_LEVEL: Record<string, string[]> = {
  FULL: ["MANUAL_SENSOR", "MANUAL_POST_PROCESSING", "READ_SENSOR_SETTINGS", "BURST_CAPTURE"],
  3: [
    "MANUAL_SENSOR",
    "MANUAL_POST_PROCESSING",
    "READ_SENSOR_SETTINGS",
    "BURST_CAPTURE",
    "RAW",
    "YUV_REPROCESSING",
  ],
};

function demandsOf(terms: Terms): Demands {
  const { isMonochrome, streams, list, numbers, has, lists, takes, reports, offers } = terms;
  const reprocessing = (format: PixelFormat): Demand[] => [
    offers(format, "INPUT"),
    [numbers("request.maxNumInputStreams")[0] >= 1, "an input stream"],
    [numbers("reprocess.maxCaptureStall")[0] <= 4, "a reprocess.maxCaptureStall of at most 4"],
    ...has("scaler.availableInputOutputFormatsMap"),
    ...lists("noiseReduction.availableNoiseReductionModes", "ZERO_SHUTTER_LAG"),
    ...lists("edge.availableEdgeModes", "ZERO_SHUTTER_LAG"),
  ];
  const fullLevel = (level: string) => (): Demand[] => [
    ...lists("request.availableCapabilities", ...CAPABILITIES_OF_LEVEL[level]),
    ...lists("sync.maxLatency", "PER_FRAME_CONTROL"),
    [numbers("sensor.info.exposureTimeRange")[1] > 100 * NS_PER_MS, "exposures of over 100 ms"],
    [numbers("request.maxNumOutputStreams")[1] >= 3, "three processed streams at once"],
  ];
  return {
    "every camera": () => [
      ...has(
        "lens.facing",
        "sensor.orientation",
        "sensor.info.activeArraySize",
        "sensor.info.pixelArraySize",
        "request.pipelineMaxDepth",
        "sync.maxLatency",
      ),
      [!(numbers("request.partialResultCount")[0] < 1), "a request.partialResultCount from 1"],
    ],
    "level FULL": fullLevel("FULL"),
    "level 3": fullLevel("3"),
    BACKWARD_COMPATIBLE() {
      const antibanding = list("control.aeAvailableAntibandingModes");
      const timed = new Set(
        rowsOf(numbers("scaler.availableMinFrameDurations"), 4).map((row) =>
          String(row.slice(0, 3))
        ),
      );
      return [
        offers("BLOB"),
        offers("YCBCR_420_888"),
        offers("IMPLEMENTATION_DEFINED"),
        [
          streams.every((row) => row[3] !== "OUTPUT" || timed.has(String(row.slice(0, 3)))),
          "a minimum frame duration for every output",
        ],
        ...has(
          "jpeg.maxSize",
          "control.aeAvailableTargetFpsRanges",
          "control.aeLockAvailable",
          "control.awbLockAvailable",
        ),
        ...lists(
          "control.aeAvailableModes",
          "ON",
          ...list("flash.info.available")[0] ? ["ON_AUTO_FLASH", "ON_ALWAYS_FLASH"] : [],
        ),
        ...lists("control.awbAvailableModes", "AUTO"),
        ...lists(
          "control.afAvailableModes",
          ...numbers("lens.info.minimumFocusDistance")[0] > 0 ? ["AUTO"] : [],
        ),
        [
          antibanding.includes("AUTO") ||
          (antibanding.includes("50HZ") && antibanding.includes("60HZ")),
          "AUTO antibanding, or both 50HZ and 60HZ",
        ],
        [
          String(numbers("jpeg.availableThumbnailSizes").slice(0, 2)) === "0,0",
          "0x0 as its first thumbnail size",
        ],
        [numbers("scaler.availableMaxDigitalZoom")[0] >= 1, "a digital zoom of at least 1"],
      ];
    },
    MANUAL_SENSOR: () => [
      ...takes(
        "sensor.exposureTime",
        "sensor.sensitivity",
        "sensor.frameDuration",
        "blackLevel.lock",
        "control.aeLock",
      ),
      ...lists("control.aeAvailableModes", "OFF"),
      [numbers("sensor.info.exposureTimeRange")[0] < NS_PER_MS / 10, "exposures of under 100 µs"],
      [
        numbers("sensor.info.sensitivityRange")[0] <= 100 &&
        numbers("sensor.info.sensitivityRange")[1] >= 800,
        "ISO 100 to 800",
      ],
    ],
    MANUAL_POST_PROCESSING: () => [
      ...takes(
        "tonemap.mode",
        "shading.mode",
        "statistics.lensShadingMapMode",
        "colorCorrection.gains",
        "colorCorrection.transform",
      ),
      [numbers("tonemap.maxCurvePoints")[0] >= 64, "at least 64 tone curve points"],
    ],
    READ_SENSOR_SETTINGS: () => reports("sensor.exposureTime", "sensor.sensitivity"),
    BURST_CAPTURE: () => [
      ...lists("control.aeLockAvailable", true),
      ...lists("control.awbLockAvailable", true),
      [
        !list("sync.maxLatency").includes("UNKNOWN") && !(numbers("sync.maxLatency")[0] > 4),
        "a sync.maxLatency of at most 4",
      ],
    ],
    RAW: () => [
      offers("RAW16"),
      ...has(
        "sensor.blackLevelPattern",
        "sensor.info.whiteLevel",
        "sensor.info.colorFilterArrangement",
      ),
      ...isMonochrome ? [] : [
        ...has("sensor.colorTransform1", "sensor.referenceIlluminant1", "sensor.forwardMatrix1"),
        ...reports("sensor.neutralColorPoint"),
      ],
      ...reports("sensor.noiseProfile"),
    ],
    PRIVATE_REPROCESSING: () => reprocessing("IMPLEMENTATION_DEFINED"),
    YUV_REPROCESSING: () => reprocessing("YCBCR_420_888"),
    DEPTH_OUTPUT: () =>
      has(
        "depth.availableDepthStreamConfigurations",
        "depth.depthIsExclusive",
        "lens.poseRotation",
        "lens.poseTranslation",
        "lens.intrinsicCalibration",
        "lens.distortion",
      ),
    MOTION_TRACKING: () =>
      has(
        "lens.poseRotation",
        "lens.poseTranslation",
        "lens.poseReference",
        "lens.intrinsicCalibration",
        "lens.distortion",
      ),
    CONSTRAINED_HIGH_SPEED_VIDEO() {
      const rows = rowsOf(numbers("control.availableHighSpeedVideoConfigurations"), 5);
      return [[
        rows.length > 0 && rows.every(([, , , max]) => max >= 120),
        "high-speed configurations, each of 120 frames a second or more",
      ]];
    },
  };
}

/**
 * Each broken rule as a sentence. With none, the list is empty. `physicalCameras` are those behind a
 * logical camera, which has rules for them too.
 */
export function checkCharacteristics(
  characteristics: Metadata,
  physicalCameras: readonly Profile[] = [],
): string[] {
  const phone = new PhoneReader(expectMetadata("characteristics", characteristics));
  expectPhysicalCameras(physicalCameras);
  const terms = termsFor(phone);
  const demands = { ...demandsOf(terms), ...furtherDemands(terms, physicalCameras) };
  const claims = [
    "every camera",
    `level ${phone.list("android.info.supportedHardwareLevel")}`,
    ...phone.list("android.request.availableCapabilities").map(String),
    ...featuresClaimed(terms),
  ];
  return claims.flatMap((claim) =>
    (demands[claim]?.() ?? []).filter(([holds]) => !holds).map(([, needs]) =>
      `${claim} needs ${needs}`
    )
  );
}
