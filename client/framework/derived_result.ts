// The result keys that Android's Java framework makes for an app out of the HAL's flat arrays.

import { rowsOf } from "../../hal/characteristics/camera_traits.ts";
import type { Rect } from "../../hal/geometry.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import { expectMetadata } from "../../hal/metadata/metadata_argument.ts";
import { type Derivations, deriveAll } from "./derivations.ts";

/** A face, in the coordinates of android.scaler.cropRegion. */
export interface Face {
  readonly bounds: Rect;
  /** From 1 to 100. */
  readonly score: number;
  /** Stays the same while the face is in view. This and the landmarks need mode `FULL`. */
  readonly id?: number;
  readonly leftEye?: { readonly x: number; readonly y: number };
  readonly rightEye?: { readonly x: number; readonly y: number };
  readonly mouth?: { readonly x: number; readonly y: number };
}

/** The framework-only keys that a request can hold. */
export interface DerivedSettings {
  /** Where a JPEG was taken. */
  readonly "android.jpeg.gpsLocation"?: {
    /** Degrees north. */
    readonly latitude: number;
    /** Degrees east. */
    readonly longitude: number;
    /** Metres. Default 0. */
    readonly altitude?: number;
    /** When the fix was made, as `Date.now()` counts. The camera keeps whole seconds. */
    readonly timeMs?: number;
    /** Such as `GPS` or `CELLID`. */
    readonly processingMethod?: string;
  };
  /** Each channel's points, from 0 to 1. A request also needs tonemap mode `CONTRAST_CURVE`. */
  readonly "android.tonemap.curve"?: {
    readonly [Channel in "red" | "green" | "blue"]:
      readonly (readonly [input: number, output: number])[];
  };
}

/** A result's framework-only keys. One is absent where the result lacks its tags. */
export interface DerivedResult extends DerivedSettings {
  /** Empty when detection is off. */
  readonly "android.statistics.faces"?: readonly Face[];
  /** `gains[row][column]`, on a grid that spans the active array. */
  readonly "android.statistics.lensShadingCorrectionMap"?: {
    readonly columns: number;
    readonly rows: number;
    readonly gains:
      readonly (readonly (readonly [r: number, gEven: number, gOdd: number, b: number])[])[];
  };
  /** Where optical stabilization had moved the image, in pixels, on the sensor's clock. */
  readonly "android.statistics.oisSamples"?: readonly {
    readonly timestampNs: bigint;
    readonly xShift: number;
    readonly yShift: number;
  }[];
  /** android.lens.intrinsicCalibration at times during the frame, on the sensor's clock. */
  readonly "android.statistics.lensIntrinsicsSamples"?: readonly {
    readonly timestampNs: bigint;
    readonly lensIntrinsics: readonly number[];
  }[];
}

interface Source {
  readonly result: Metadata;
  readonly characteristics: Metadata;
}

/** As the framework does, it drops a face that is incomplete or whose score or id is invalid. */
function facesOf({ result }: Source): Face[] | undefined {
  const mode = result.get("android.statistics.faceDetectMode");
  const rectangles = result.get("android.statistics.faceRectangles");
  if (mode === "OFF" || !rectangles) return mode && [];
  const scores = result.get("android.statistics.faceScores") ?? [];
  const ids = mode === "FULL" && result.get("android.statistics.faceIds");
  const landmarks = ids && result.get("android.statistics.faceLandmarks");
  const points = rowsOf(landmarks || [], 2).map(([x, y]) => ({ x, y }));
  return rowsOf(rectangles, 4).flatMap(([x, y, right, bottom], at): Face[] => {
    const face = { bounds: { x, y, width: right - x, height: bottom - y }, score: scores[at] };
    if (!(face.score >= 1 && face.score <= 100)) return [];
    if (!ids || !landmarks) return [face];
    const [leftEye, rightEye, mouth] = points.slice(3 * at);
    return ids[at] >= 0 && mouth ? [{ ...face, id: ids[at], leftEye, rightEye, mouth }] : [];
  });
}

export const RESULTS: Derivations<DerivedResult, Source> = {
  "android.jpeg.gpsLocation": ({ result }) => {
    const coordinates = result.get("android.jpeg.gpsCoordinates");
    if (!coordinates) return undefined;
    const [latitude, longitude, altitude] = coordinates;
    const seconds = result.get("android.jpeg.gpsTimestamp");
    const processingMethod = result.get("android.jpeg.gpsProcessingMethod");
    return {
      latitude,
      longitude,
      altitude,
      ...seconds !== undefined && { timeMs: Number(seconds) * 1000 },
      ...processingMethod !== undefined && { processingMethod },
    };
  },
  "android.statistics.faces": facesOf,
  "android.statistics.lensShadingCorrectionMap": ({ result, characteristics }) => {
    const values = result.get("android.statistics.lensShadingMap");
    const [columns = 0, rows = 0] = characteristics.get("android.lens.info.shadingMapSize") ?? [];
    if (!values?.length || values.length !== 4 * columns * rows) return undefined;
    const cells = rowsOf(values, 4) as [number, number, number, number][];
    return { columns, rows, gains: rowsOf(cells, columns) };
  },
  "android.statistics.oisSamples": ({ result }) => {
    const times = result.get("android.statistics.oisTimestamps");
    const xs = result.get("android.statistics.oisXShifts") ?? [];
    const ys = result.get("android.statistics.oisYShifts") ?? [];
    if (times?.length !== xs.length || xs.length !== ys.length) return undefined;
    return times.map((timestampNs, at) => ({ timestampNs, xShift: xs[at], yShift: ys[at] }));
  },
  "android.statistics.lensIntrinsicsSamples": ({ result }) => {
    const times = result.get("android.statistics.lensIntrinsicTimestamps");
    const samples = rowsOf(result.get("android.statistics.lensIntrinsicSamples") ?? [], 5);
    if (times?.length !== samples.length) return undefined;
    return times.map((timestampNs, at) => ({ timestampNs, lensIntrinsics: samples[at] }));
  },
  "android.tonemap.curve": ({ result }) => {
    const [red, green, blue] = (["Red", "Green", "Blue"] as const).map((channel) => {
      const values = result.get(`android.tonemap.curve${channel}`);
      return values && rowsOf(values, 2) as [number, number][];
    });
    return red && green && blue && { red, green, blue };
  },
};

/**
 * The keys that Android's framework adds to a result. A key whose tags are malformed or disagree
 * is absent.
 *
 * ```ts
 * import { Metadata } from "../../mod.ts";
 *
 * const result = new Metadata({
 *   "android.statistics.faceDetectMode": "SIMPLE",
 *   "android.statistics.faceRectangles": [100, 50, 300, 290],
 *   "android.statistics.faceScores": [90],
 * });
 * const [face] = deriveResult(result, new Metadata())["android.statistics.faces"] ?? [];
 * console.assert(face.bounds.width === 200);
 * ```
 */
export function deriveResult(result: Metadata, characteristics: Metadata): DerivedResult {
  expectMetadata("result", result);
  expectMetadata("characteristics", characteristics);
  return deriveAll(RESULTS, { result, characteristics });
}
