// What a stream's data space means for its samples: primaries, luma weights and range.

import type { DataSpace } from "../../hal/streams.ts";
import { diagonal, IDENTITY, invert, type Matrix, multiply, transform } from "./matrix.ts";
import { D65, SRGB_TO_XYZ } from "./spaces.ts";

export interface YuvEncoding {
  /** From linear sRGB to the space's own primaries. */
  readonly primaries: Matrix;
  readonly redWeight: number;
  readonly blueWeight: number;
  /** Luma's black, and the spans of luma and chroma as shares of 255. */
  readonly black: number;
  readonly lumaSpan: number;
  readonly chromaSpan: number;
}

function fromSrgb(x: number[], y: number[]): Matrix {
  const chromaticities = [...x, ...y, ...x.map((_, at) => 1 - x[at] - y[at])];
  const toXyz = multiply(chromaticities, diagonal(transform(invert(chromaticities), D65)));
  return multiply(invert(toXyz), SRGB_TO_XYZ);
}

const BT601 = { redWeight: 0.299, blueWeight: 0.114 };
const LIMITED = { black: 16, lumaSpan: 219 / 255, chromaSpan: 224 / 255 };

export const JFIF: YuvEncoding = {
  ...BT601,
  primaries: IDENTITY,
  black: 0,
  lumaSpan: 1,
  chromaSpan: 1,
};

const VIDEO_ENCODINGS: Partial<Record<DataSpace, YuvEncoding>> = {
  V0_BT601_625: {
    ...BT601,
    ...LIMITED,
    primaries: fromSrgb([0.64, 0.29, 0.15], [0.33, 0.6, 0.06]),
  },
  V0_BT601_525: {
    ...BT601,
    ...LIMITED,
    primaries: fromSrgb([0.63, 0.31, 0.155], [0.34, 0.595, 0.07]),
  },
  V0_BT709: { ...LIMITED, redWeight: 0.2126, blueWeight: 0.0722, primaries: IDENTITY },
};

export function encodingOf(dataSpace: DataSpace): YuvEncoding {
  return VIDEO_ENCODINGS[dataSpace] ?? JFIF;
}

/** The arguments of `lumaRow`: three weights and a bias, all times 256. */
export function lumaTerms(
  { redWeight, blueWeight, lumaSpan, black }: YuvEncoding,
): [number, number, number, number] {
  const [all, red, blue] = [1, redWeight, blueWeight].map((weight) =>
    Math.round(weight * lumaSpan * 256)
  );
  return [red, all - red - blue, blue, black * 256 + 128];
}

/** The arguments of `chromaRow`, times 32768: a colour's share in its own chroma, then in the other. */
export function chromaTerms(
  { redWeight, blueWeight, chromaSpan }: YuvEncoding,
): [number, number, number] {
  const scaled = (share: number) => Math.round(share * chromaSpan * 16384);
  return [scaled(1), scaled(redWeight / (1 - blueWeight)), scaled(blueWeight / (1 - redWeight))];
}
