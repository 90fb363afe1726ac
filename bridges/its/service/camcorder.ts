// The sizes at which a phone with this camera would preview and record.

import { type Metadata, outputSizes, type Size } from "../../../mod.ts";

export interface CamcorderProfile extends Size {
  readonly quality: string;
  readonly id: number;
}

export const DISPLAY: Size = { width: 1920, height: 1440 };
export const VIDEO_FPS = 30;
/** The framework's `CamcorderProfile` qualities, smallest first. */
const PROFILES: readonly CamcorderProfile[] = [
  { quality: "QCIF", id: 2, width: 176, height: 144 },
  { quality: "QVGA", id: 7, width: 320, height: 240 },
  { quality: "CIF", id: 3, width: 352, height: 288 },
  { quality: "VGA", id: 9, width: 640, height: 480 },
  { quality: "480P", id: 4, width: 720, height: 480 },
  { quality: "720P", id: 5, width: 1280, height: 720 },
  { quality: "1080P", id: 6, width: 1920, height: 1080 },
  { quality: "2160P", id: 8, width: 3840, height: 2160 },
];

export const sizeText = ({ width, height }: Size): string => `${width}x${height}`;

/** The private sizes that hold the video frame rate, smallest first. */
function videoSizesOf(characteristics: Metadata): Size[] {
  return outputSizes(characteristics)
    .filter(({ format, minFrameDurationNs }) =>
      format === "IMPLEMENTATION_DEFINED" && Math.round(1e9 / minFrameDurationNs) >= VIDEO_FPS
    )
    .sort((a, b) => a.width * a.height - b.width * b.height);
}

export function previewSizesOf(characteristics: Metadata): Size[] {
  return videoSizesOf(characteristics).filter(({ width, height }) =>
    width <= DISPLAY.width && height <= DISPLAY.height
  );
}

/** Smallest first, and then `LOW` and `HIGH`, which are the two ends again. */
export function profilesOf(characteristics: Metadata): CamcorderProfile[] {
  const sizes = videoSizesOf(characteristics).map(sizeText);
  const own = PROFILES.filter((profile) => sizes.includes(sizeText(profile)));
  return own.length === 0
    ? []
    : [...own, { ...own[0], quality: "LOW", id: 0 }, { ...own.at(-1)!, quality: "HIGH", id: 1 }];
}
