// The commands that only ask about the phone and its cameras. Each gives its reply's tag and value.

import {
  type CameraProvider,
  deriveCharacteristics,
  type Metadata,
  physicalIdsOf,
} from "../../../mod.ts";
import type { Json } from "../line_server.ts";
import { DISPLAY, previewSizesOf, profilesOf, sizeText } from "./camcorder.ts";
import { characteristicsJson } from "./metadata_json.ts";
import { DISPLAY_P3, surfaceFrom } from "./surfaces.ts";

export interface Question {
  readonly provider: CameraProvider;
  /** The camera that the command names, or else the one that is open. */
  readonly id: string;
  readonly characteristics: Metadata;
  readonly command: Json;
}

function primaryIdOf(provider: CameraProvider, facing: string): string | undefined {
  return provider.getCameraIdList().find((id) =>
    provider.getCameraCharacteristics(id).get("android.lens.facing") === facing
  );
}

/** A logical camera's hidden ones are listed after it, as `0.2`. */
function cameraIdsOf(provider: CameraProvider): Json {
  const listed = provider.getCameraIdList();
  return {
    cameraIdArray: listed.flatMap((id) => [
      id,
      ...physicalIdsOf(provider.getCameraCharacteristics(id)).filter((own) => !listed.includes(own))
        .map((own) => `${id}.${own}`),
    ]),
    primaryRearCameraId: primaryIdOf(provider, "BACK"),
    primaryFrontCameraId: primaryIdOf(provider, "FRONT"),
  };
}

function hasHlg({ characteristics }: Question): boolean {
  return deriveCharacteristics(characteristics)["android.request.availableDynamicRangeProfiles"]
    ?.some(({ profile }) => profile === "HLG10") ?? false;
}

function supports({ provider, id }: Question, surfaces: readonly Json[]): boolean {
  try {
    const streams = surfaces.map((json, at) => surfaceFrom(provider, id, json, at).stream);
    return provider.isStreamCombinationSupported(id, { streams });
  } catch {
    return false;
  }
}

const properties = ({ characteristics }: Question) =>
  ["cameraProperties", { cameraProperties: characteristicsJson(characteristics) }] as const;

export const QUERIES: Record<string, (question: Question) => readonly [tag: string, value: Json]> =
  {
    getCameraProperties: properties,
    getCameraPropertiesById: properties,
    getCameraIds: ({ provider }) => ["cameraIds", cameraIdsOf(provider)],
    doGetUnavailablePhysicalCameras:
      () => ["unavailablePhysicalCameras", { unavailablePhysicalCamerasArray: [] }],
    isPrimaryCamera: (
      { provider, id },
    ) => [
      "primaryCamera",
      ["BACK", "FRONT"].some((facing) => primaryIdOf(provider, facing) === id),
    ],
    isStreamCombinationSupported: (question) => [
      "streamCombinationSupport",
      supports(question, question.command.outputSurfaces)
        ? "supportedCombination"
        : "unsupportedCombination",
    ],
    isP3Supported: (
      question,
    ) => ["p3Response", supports(question, [{ format: "jpeg", colorSpace: DISPLAY_P3 }])],
    isHLG10SupportedForProfile: (question) => ["hlg10Response", hasHlg(question)],
    isHLG10SupportedForSizeAndFps: (question) => ["hlg10Response", hasHlg(question)],

    getDisplaySize: () => ["displaySize", sizeText(DISPLAY)],
    getSupportedPreviewSizes: (
      { characteristics },
    ) => ["supportedPreviewSizes", previewSizesOf(characteristics).map(sizeText).join(";")],
    getSupportedVideoQualities: ({ characteristics }) => [
      "supportedVideoQualities",
      profilesOf(characteristics).map(({ quality, id }) => `${quality}:${id};`).join(""),
    ],
    doGetSupportedVideoSizesCapped: ({ characteristics }) => [
      "supportedVideoSizes",
      profilesOf(characteristics).slice(0, -2).map(sizeText).join(";"),
    ],
    getMaxCamcorderProfileSize: (
      { characteristics },
    ) => ["maxCamcorderProfileSize", profilesOf(characteristics).slice(-1).map(sizeText).join("")],

    // The phone around the camera has none of these.
    getSupportedExtensions: () => ["supportedExtensions", "[]"],
    isCameraPrivacyModeSupported: () => ["cameraPrivacyModeSupport", false],
    isLandscapeToPortraitEnabled: () => ["landscapeToPortraitEnabledResponse", false],
    isLowLightBoostAvailable: () => ["isLowLightBoostAvailable", false],
    isPerformanceClass: () => ["performanceClass", false],
    isVicPerformanceClass: () => ["vicPerformanceClass", false],
  };
