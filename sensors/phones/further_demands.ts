// The profile check's rules for the further capabilities, and for features that no capability names.

import { PIXEL_FORMATS } from "../../hal/buffers/formats.ts";
import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import { intersect, rectOf } from "../../hal/geometry.ts";
import { requireTag } from "../../hal/metadata/tags.ts";
import { MANDATORY_USE_CASES } from "../../hal/streams.ts";
import type { Profile } from "../profiles/profiles.ts";
import { type Demand, type Demands, type Terms, termsFor } from "./demand_terms.ts";
import { PhoneReader } from "./phone_reader.ts";

const MIN_UNBINNED_PIXELS = 24e6;
const POSE_KEYS = [
  "lens.poseReference",
  "lens.poseRotation",
  "lens.poseTranslation",
  "lens.intrinsicCalibration",
  "lens.distortion",
];

export function featuresClaimed({ list, numbers }: Terms): string[] {
  return Object.entries({
    "face detection": list("statistics.info.availableFaceDetectModes").some((mode) =>
      mode !== "OFF"
    ),
    "HEIC": list("heic.info.supported")[0],
    "an extended scene mode": list("control.availableExtendedSceneModeMaxSizes").length > 0,
    "a transmit LED": list("led.availableLeds").includes("TRANSMIT"),
    "optical black": list("sensor.opticalBlackRegions").length > 0,
    "a torch with levels": numbers("flash.info.strengthMaximumLevel")[0] > 1,
    "a camera in a vehicle": list("automotive.location").length > 0,
    "a foldable's camera": list("info.deviceStateOrientations").length > 0,
  }).filter(([, isClaimed]) => isClaimed).map(([name]) => name);
}

function lensDemands({ list }: Terms, lens: Profile): Demand[] {
  const own = termsFor(new PhoneReader(lens.characteristics));
  const [source, zoom] = ["sensor.info.timestampSource", "control.zoomRatioRange"];
  const demands: Demand[] = [
    ...own.has(...POSE_KEYS),
    [own.list(source)[0] === list(source)[0], `its own ${source}`],
    [own.list(zoom).length === list(zoom).length, `a ${zoom} just if it has one itself`],
  ];
  return demands.map(([holds, needs]) => [holds, `${needs} in physical camera ${lens.id}`]);
}

export function furtherDemands(terms: Terms, physicalCameras: readonly Profile[]): Demands {
  const { isMonochrome, list, numbers, has, lists, takes, reports, offers } = terms;
  const unbinnedStreams = rowsOf(list("scaler.availableStreamConfigurationsMaximumResolution"), 4);
  const unbinnedRaw = (direction: string) =>
    unbinnedStreams.filter((row) => row[0] === PIXEL_FORMATS.RAW16 && row[3] === direction)
      .map((row) => String(row.slice(1, 3)));
  return {
    MONOCHROME: () => [
      [isMonochrome, "a MONO or NIR sensor"],
      [list("sensor.colorTransform1").length === 0, "no colour calibration"],
      [new Set(list("sensor.blackLevelPattern")).size <= 1, "one black level"],
      ...lists("request.availableCapabilities", "BACKWARD_COMPATIBLE"),
      [
        !list("request.availableCapabilities").includes("MANUAL_POST_PROCESSING"),
        "no MANUAL_POST_PROCESSING",
      ],
      [String(list("control.awbAvailableModes")) === "AUTO", "AUTO as its one white balance mode"],
    ],
    LOGICAL_MULTI_CAMERA: () => [
      ...has("logicalMultiCamera.physicalIds", "logicalMultiCamera.sensorSyncType"),
      [
        numbers("logicalMultiCamera.physicalIds").filter((byte) => byte === 0).length >= 2,
        "at least two physical ids, each ending in a zero",
      ],
      [list("info.supportedHardwareLevel")[0] !== "LEGACY", "a level of LIMITED or higher"],
      ...reports("logicalMultiCamera.activePhysicalId"),
      ...physicalCameras.flatMap((lens) => lensDemands(terms, lens)),
    ],
    ULTRA_HIGH_RESOLUTION_SENSOR() {
      const [width, height] = numbers("sensor.info.pixelArraySizeMaximumResolution");
      return [
        [
          width * height >= MIN_UNBINNED_PIXELS,
          "an unbinned pixel array of at least 24 megapixels",
        ],
        ...has(...[
          "sensor.info.activeArraySize",
          "sensor.info.preCorrectionActiveArraySize",
          "scaler.availableStreamConfigurations",
          "scaler.availableMinFrameDurations",
          "scaler.availableStallDurations",
        ].map((key) => `${key}MaximumResolution`)),
        ...takes("sensor.pixelMode"),
      ];
    },
    REMOSAIC_REPROCESSING: () => [
      ...lists("request.availableCapabilities", "ULTRA_HIGH_RESOLUTION_SENSOR"),
      ...has("sensor.info.binningFactor", "scaler.availableInputOutputFormatsMapMaximumResolution"),
      [numbers("request.maxNumInputStreams")[0] === 1, "one input stream"],
      [
        unbinnedRaw("INPUT").length > 0 &&
        unbinnedRaw("INPUT").every((size) => unbinnedRaw("OUTPUT").includes(size)),
        "an unbinned RAW16 input, and an output of each such size",
      ],
      ...reports("sensor.rawBinningFactorUsed"),
    ],
    DYNAMIC_RANGE_TEN_BIT() {
      const profiles = rowsOf(list("request.availableDynamicRangeProfilesMap"), 3)
        .map(([profile]) => profile);
      const bits = requireTag("request.availableDynamicRangeProfilesMap").enum!;
      const [recommended] = numbers("request.recommendedTenBitDynamicRangeProfile");
      return [
        [profiles.includes("HLG10"), "the HLG10 profile"],
        [
          profiles.some((profile) => bits[String(profile)] === recommended),
          "a recommended profile that it has",
        ],
        offers("YCBCR_P010"),
      ];
    },
    STREAM_USE_CASE: () => lists("scaler.availableStreamUseCases", ...MANDATORY_USE_CASES),
    COLOR_SPACE_PROFILES: () => [[
      list("request.availableColorSpaceProfilesMap").length > 0,
      "a request.availableColorSpaceProfilesMap",
    ]],
    "face detection": () => [
      [
        numbers("statistics.info.maxFaceCount")[0] >=
          (list("info.supportedHardwareLevel")[0] === "LEGACY" ? 1 : 4),
        "a statistics.info.maxFaceCount of at least 4",
      ],
      // An external camera's own 3A cannot be steered.
      ...list("info.supportedHardwareLevel")[0] === "EXTERNAL"
        ? []
        : lists("control.availableSceneModes", "FACE_PRIORITY"),
    ],
    "HEIC"() {
      const [count] = numbers("heic.info.maxJpegAppSegmentsCount");
      return [[count >= 1 && count <= 16, "from 1 to 16 APP segments"]];
    },
    "an extended scene mode"() {
      const rows = rowsOf(numbers("control.availableExtendedSceneModeMaxSizes"), 3);
      const ranges = rowsOf(numbers("control.availableExtendedSceneModeZoomRatioRanges"), 2);
      return [
        [rows.map(String).includes("0,0,0"), "DISABLED listed with a size of 0x0"],
        [
          rows.length > 1 && ranges.length === rows.length - 1,
          "at least one other mode, and a zoom range for each",
        ],
        ...takes("control.extendedSceneMode"),
      ];
    },
    "a transmit LED": () => takes("led.transmit"),
    "optical black"() {
      const active = rectOf(numbers("sensor.info.preCorrectionActiveArraySize"));
      const regions = rowsOf(numbers("sensor.opticalBlackRegions"), 4).map(rectOf);
      return [
        [regions.every((region) => !intersect(region, active)), "regions outside the active array"],
        ...reports("sensor.dynamicBlackLevel", "sensor.dynamicWhiteLevel"),
      ];
    },
    "a torch with levels"() {
      const [[usual], [most]] = ["Default", "Maximum"].map((which) =>
        numbers(`flash.info.strength${which}Level`)
      );
      return [[usual >= 1 && usual <= most, "a default level from 1 to its maximum"]];
    },
    "a camera in a vehicle": () => has("automotive.lens.facing"),
    "a foldable's camera": () => [
      ...lists("request.availableCapabilities", "LOGICAL_MULTI_CAMERA"),
      ...has("scaler.availableRotateAndCropModes"),
    ],
  };
}
