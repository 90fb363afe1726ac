// A camera in a few figures, from which its characteristics follow.

import type { BayerOrder, Range } from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import type { ColourMatrix } from "../../imaging/colour/calibration.ts";

export interface LensSpec {
  readonly focalLengthMm: number;
  /** The widest first. */
  readonly apertures: readonly number[];
  /** In stops. The first is 0. */
  readonly filterDensities: readonly number[];
  /** Kappa 1 of android.lens.distortion. With 0 there is no correction to offer. */
  readonly distortion: number;
  readonly hasStabiliser: boolean;
  readonly pixelPitchUm: number;
  /** The nearest focus. 0 for a lens fixed at its hyperfocal distance. */
  readonly maxDioptres: number;
}

export interface CameraSpec {
  readonly facing: "FRONT" | "BACK" | "EXTERNAL";
  /** Even, both ways. */
  readonly array: Size;
  readonly bayerOrder: BayerOrder;
  readonly blackLevels: readonly [number, number, number, number];
  readonly whiteLevel: number;
  readonly exposureRangeNs: Range;
  readonly sensitivityRange: Range;
  readonly boostRange: Range;
  /** Frames a second with no binning, then with 2x2 if the sensor has it. */
  readonly frameRates: readonly number[];
  /** The rate with no binning for RAW and JPEG, where they can go faster for not waiting on the ISP. */
  readonly readoutRate?: number;
  /** Outputs up to this size have the binned rate too, though they are read unbinned. */
  readonly fastSize?: Size;
  /** Offered beside the full size, where they fit. */
  readonly sizes: readonly Size[];
  readonly lens: LensSpec;
  readonly hasFlash: boolean;
  /** A simulated sensor has test patterns, a gyroscope, and known hot pixels and lateral colour. */
  readonly isSimulated: boolean;
  readonly reprocesses: boolean;
  readonly measuresDepth: boolean;
  readonly highSpeed?: Size & { readonly frameRates: readonly number[] };
  /** XYZ to sensor colour, under one light or two. */
  readonly colour: readonly ColourMatrix[];
}

export const COMMON_SIZES: readonly Size[] = [
  { width: 1920, height: 1440 },
  { width: 1920, height: 1080 },
  { width: 1280, height: 960 },
  { width: 1024, height: 1024 },
  { width: 1280, height: 720 },
  { width: 640, height: 480 },
  { width: 640, height: 360 },
  { width: 352, height: 288 },
  { width: 320, height: 240 },
  { width: 176, height: 144 },
];
