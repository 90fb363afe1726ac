// What some cameras have beyond the usual. Each takes characteristics, and gives them with it added.

import { classOf, formatOfCode, imageLayout, PIXEL_FORMATS } from "../../hal/buffers/formats.ts";
import { COLOUR_TABLES, type Range, rowsOf } from "../../hal/characteristics/camera_traits.ts";
import {
  COLOUR_SPACE_FORMATS,
  colourSpaceValues,
  STANDARD_BIT,
} from "../../hal/characteristics/colour_spaces.ts";
import { asMaximumResolution } from "../../hal/characteristics/maximum_resolution.ts";
import { physicalIdBytes } from "../../hal/characteristics/physical_ids.ts";
import { PHYSICAL_CONTROLS } from "../../hal/characteristics/pipeline.ts";
import type { Size } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries, TagName, TagValue } from "../../hal/metadata/tag_types.ts";
import { requireTag, TAGS } from "../../hal/metadata/tags.ts";
import { HLG10_BIT, MANDATORY_USE_CASES, STREAM_USE_CASES } from "../../hal/streams.ts";
import type { CameraSpec } from "./camera_spec.ts";
import { describeCamera, withKeyLists } from "./characteristics.ts";
import { recommendedEntries } from "./recommended_streams.ts";

export type Feature = (described: Metadata) => Metadata;

type Capability = TagValue<"android.request.availableCapabilities">[number];

/** The keys that a camera with no colour filters must not have. */
export const COLOUR_ONLY =
  /sensor\.(colorTransform|calibrationTransform|forwardMatrix|referenceIlluminant|neutralColorPoint|greenSplit)|colorCorrection\.(mode|gains|transform)/;

export const colourKeys = (): TagName[] =>
  TAGS.map(({ name }) => name as TagName).filter((key) => COLOUR_ONLY.test(key));

const UNBINNED_FPS = 2;
const SINGLE_FLASH_LEVELS = 10;

/** The camera with these features, and its lists of keys to match. */
export function describeWith(spec: CameraSpec, ...features: Feature[]): Metadata {
  const described = features.reduce((all, feature) => feature(all), describeCamera(spec));
  const isColour = !described.require("android.request.availableCapabilities").includes(
    "MONOCHROME",
  );
  return withKeyLists(
    described.with(recommendedEntries(described)),
    isColour ? [] : colourKeys(),
  );
}

export function adding(entries: MetadataEntries, ...capabilities: Capability[]): Feature {
  return (described) =>
    described.with(entries).with({
      "android.request.availableCapabilities": [
        ...described.require("android.request.availableCapabilities"),
        ...capabilities,
      ],
    });
}

/** Each row of the three stream tables is replaced by what `change` gives for it. */
function withRows(described: Metadata, change: (row: unknown[]) => unknown[][]): Metadata {
  return described.with(Object.fromEntries(COLOUR_TABLES.map((key) => {
    const rows = rowsOf<unknown>(described.require(key), 4);
    return [key, rows.flatMap(([code, ...rest]) => change([Number(code), ...rest])).flat()];
  })));
}

/** With no colour controls a camera has no MANUAL_POST_PROCESSING, and so cannot be FULL. */
export function unfiltered(kind: "MONO" | "NIR"): Feature {
  return (described) =>
    adding({
      "android.info.supportedHardwareLevel": "LIMITED",
      "android.sensor.info.colorFilterArrangement": kind,
      "android.control.awbAvailableModes": ["AUTO"],
      "android.control.availableEffects": ["OFF"],
      "android.control.availableSceneModes": ["FACE_PRIORITY"],
      "android.control.sceneModeOverrides": [0, 0, 0],
    }, "MONOCHROME")(described.with({
      "android.request.availableCapabilities": described.require(
        "android.request.availableCapabilities",
      )
        .filter((name) => name !== "MANUAL_POST_PROCESSING"),
    }));
}

/** P010 at every YUV size. AE needs the extra boost to keep highlights for HLG. */
export const tenBit: Feature = (described) =>
  adding({
    "android.control.postRawSensitivityBoostRange": [100, 1600],
    "android.request.availableDynamicRangeProfilesMap": ["HLG10", 0, 0],
    "android.request.recommendedTenBitDynamicRangeProfile": HLG10_BIT,
  }, "DYNAMIC_RANGE_TEN_BIT")(
    withRows(
      described,
      (row) =>
        row[0] === PIXEL_FORMATS.YCBCR_420_888 && row[3] !== "INPUT"
          ? [row, row.with(0, PIXEL_FORMATS.YCBCR_P010)]
          : [row],
    ),
  );

export const useCases: Feature = adding(
  { "android.scaler.availableStreamUseCases": MANDATORY_USE_CASES },
  "STREAM_USE_CASE",
);

/** It comes after `useCases`. */
export const croppedRaw: Feature = adding({
  "android.scaler.availableStreamUseCases": STREAM_USE_CASES,
});

export const zoomOverride: Feature = adding({
  "android.control.availableSettingsOverrides": ["OFF", "ZOOM"],
});

/** The torch has the same levels as when the camera is closed. */
export const flashStrength: Feature = (described) =>
  described.with({
    "android.flash.singleStrengthDefaultLevel": SINGLE_FLASH_LEVELS,
    "android.flash.singleStrengthMaxLevel": SINGLE_FLASH_LEVELS,
    "android.flash.torchStrengthDefaultLevel": described.get(
      "android.flash.info.strengthDefaultLevel",
    ),
    "android.flash.torchStrengthMaxLevel": described.get("android.flash.info.strengthMaximumLevel"),
  });

/** It comes after `tenBit`. */
export const displayP3: Feature = adding({
  "android.request.availableColorSpaceProfilesMap": colourSpaceValues([
    ...["SRGB", "DISPLAY_P3"].flatMap((space) =>
      Object.values(COLOUR_SPACE_FORMATS).map((format) => ({ space, format, ranges: STANDARD_BIT }))
    ),
    ...[PIXEL_FORMATS.IMPLEMENTATION_DEFINED, PIXEL_FORMATS.YCBCR_P010]
      .map((format) => ({ space: "BT2020_HLG", format, ranges: HLG10_BIT })),
  ]),
}, "COLOR_SPACE_PROFILES");

export const heic: Feature = adding({
  "android.heic.info.supported": true,
  "android.heic.info.maxJpegAppSegmentsCount": 1,
});

export const offline: Feature = adding({}, "OFFLINE_PROCESSING");

export const led: Feature = adding({ "android.led.availableLeds": ["TRANSMIT"] });

export const bokeh: Feature = (described) => {
  const { DISABLED, BOKEH_STILL_CAPTURE, BOKEH_CONTINUOUS } = requireTag(
    "android.control.extendedSceneMode",
  ).enum!;
  const [, , across, down] = described.require("android.sensor.info.activeArraySize");
  const largest = across >= 1920 && down >= 1080 ? [1920, 1080] : [across, down];
  const zoom = described.require("android.control.zoomRatioRange");
  return described.with({
    "android.control.availableModes": [
      ...described.require("android.control.availableModes"),
      "USE_EXTENDED_SCENE_MODE",
    ],
    "android.control.availableExtendedSceneModeMaxSizes": [
      [DISABLED, 0, 0],
      [BOKEH_STILL_CAPTURE, ...largest],
      [BOKEH_CONTINUOUS, ...largest],
    ].flat(),
    "android.control.availableExtendedSceneModeZoomRatioRanges": [...zoom, ...zoom],
  });
};

/** Shielded rows above the active array and columns to its left, which RAW shows too. */
export function opticalBlack(margin: number): Feature {
  return (described) => {
    const [, , width, height] = described.require("android.sensor.info.activeArraySize");
    const [active, whole] = [[margin, margin, width, height], [width + margin, height + margin]];
    const [widthMm, heightMm] = described.require("android.sensor.info.physicalSize");
    const isRaw = (code: unknown) => classOf(formatOfCode(code as number)!) === "raw";
    const opaque = imageLayout("RAW_OPAQUE", { width: whole[0], height: whole[1] });
    return withRows(described, (row) => [isRaw(row[0]) ? [row[0], ...whole, row[3]] : row]).with({
      "android.sensor.info.activeArraySize": active,
      "android.sensor.info.preCorrectionActiveArraySize": active,
      "android.sensor.info.pixelArraySize": whole,
      "android.sensor.info.physicalSize": [
        widthMm * whole[0] / width,
        heightMm * whole[1] / height,
      ],
      "android.sensor.opaqueRawSize": [...whole, opaque.byteLength],
      "android.sensor.opticalBlackRegions": [0, 0, whole[0], margin, 0, margin, margin, height],
    });
  };
}

/** The sensor of `spec` with the finer `array` of its unbinned mode, as if it were a camera of its own. */
export function describeUnbinned(spec: CameraSpec, array: Size, remosaics: boolean): Metadata {
  const unbinned = describeCamera({
    ...spec,
    array,
    frameRates: [UNBINNED_FPS],
    readoutRate: undefined,
    sizes: [{ width: 7680, height: 4320 }, spec.array],
    highSpeed: undefined,
    lens: { ...spec.lens, pixelPitchUm: spec.lens.pixelPitchUm * spec.array.width / array.width },
  });
  if (!remosaics) return unbinned;
  const { RAW16 } = PIXEL_FORMATS;
  return unbinned.with({
    "android.scaler.availableStreamConfigurations": [
      ...unbinned.require("android.scaler.availableStreamConfigurations"),
      ...[RAW16, array.width, array.height, "INPUT" as const],
    ],
    "android.scaler.availableInputOutputFormatsMap": [
      ...unbinned.get("android.scaler.availableInputOutputFormatsMap") ?? [],
      ...[RAW16, 1, RAW16],
    ],
  });
}

function doubled({ width, height }: Size): Size {
  return { width: 2 * width, height: 2 * height };
}

/** `spec` is the binned mode of a quad Bayer sensor. */
export function quadBayer(spec: CameraSpec): Feature {
  return (described) =>
    adding(
      {
        "android.sensor.info.binningFactor": [2, 2],
        // Android promises a JPEG or a RAW stream in each pixel mode at once.
        "android.request.maxNumOutputStreams": [2, 3, 2],
      },
      "ULTRA_HIGH_RESOLUTION_SENSOR",
      "REMOSAIC_REPROCESSING",
    )(described.with(asMaximumResolution(describeUnbinned(spec, doubled(spec.array), true))));
}

export function logical(physicalIds: readonly string[], zoom?: Range): Feature {
  return adding({
    "android.logicalMultiCamera.physicalIds": physicalIdBytes(physicalIds),
    "android.logicalMultiCamera.sensorSyncType": "CALIBRATED",
    "android.request.availablePhysicalCameraRequestKeys": PHYSICAL_CONTROLS.map((key) =>
      requireTag(key).id
    ),
    ...zoom && { "android.control.zoomRatioRange": zoom },
  }, "LOGICAL_MULTI_CAMERA");
}
