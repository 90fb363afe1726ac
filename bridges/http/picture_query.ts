// Which pictures a request asks for.

import { outputSizes, type Size } from "../../mod.ts";
import { Refusal } from "../../platform/http_requests.ts";
import type { Handset } from "../browser/handset.ts";

export interface PictureQuery {
  readonly camera: string;
  /** In the sensor's own axes. */
  readonly size: Size;
  readonly quality: number;
}

const USUAL_AREA = 1280 * 720;
const DEFAULT_QUALITY = 85;

export const sizeText = ({ width, height }: Size): string => `${width}x${height}`;

/** The cameras that are plugged in and give video, in the provider's order. */
export function cameraIdsOf({ devices }: Handset): string[] {
  return devices.map(({ id }) => id).reverse();
}

export function expectCamera(handset: Handset, camera: string): void {
  const ids = cameraIdsOf(handset);
  if (ids.includes(camera)) return;
  const others = ids.length > 0 ? `the cameras are ${ids.join(", ")}` : "none is plugged in";
  throw new Refusal(404, `There is no camera ${JSON.stringify(camera)}: ${others}`);
}

export function sizesOf({ provider }: Handset, camera: string): Size[] {
  return outputSizes(provider.getCameraCharacteristics(camera))
    .filter(({ format, isDepth }) => format === "YCBCR_420_888" && !isDepth)
    .map(({ width, height }) => ({ width, height }));
}

function sizeNamed(text: string | null, sizes: Size[]): Size {
  const gapOf = ({ width, height }: Size) => Math.abs(width * height - USUAL_AREA);
  if (text === null) return sizes.toSorted((a, b) => gapOf(a) - gapOf(b))[0];
  const size = sizes.find((size) => sizeText(size) === text.toLowerCase());
  if (size) return size;
  const listed = sizes.map(sizeText).join(", ");
  throw new Refusal(400, `The size is one of ${listed}, not ${JSON.stringify(text)}`);
}

function qualityNamed(text: string | null): number {
  if (text === null) return DEFAULT_QUALITY;
  if (/^([1-9]\d?|100)$/.test(text)) return Number(text);
  throw new Refusal(
    400,
    `The quality is a whole number from 1 to 100, not ${JSON.stringify(text)}`,
  );
}

/** Other names are ignored, since pages add their own to get past caches. */
export function pictureQueryOf(
  query: URLSearchParams,
  handset: Handset,
  defaultCamera: string,
): PictureQuery {
  const camera = query.get("camera") ?? defaultCamera;
  expectCamera(handset, camera);
  return {
    camera,
    size: sizeNamed(query.get("size"), sizesOf(handset, camera)),
    quality: qualityNamed(query.get("quality")),
  };
}
