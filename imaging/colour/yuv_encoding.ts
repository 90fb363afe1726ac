// What a stream's data space means for its samples: primaries, luma weights, range and perhaps a curve.

import type { DataSpace } from "../../hal/streams.ts";
import { IDENTITY, type Matrix, type Triple } from "./matrix.ts";
import { fromSrgb, SRGB_TO_P3 } from "./spaces.ts";

export interface YuvEncoding {
  /** From linear sRGB to the space's own primaries. */
  readonly primaries: Matrix;
  readonly redWeight: number;
  readonly blueWeight: number;
  /** Luma's black, and the spans of luma and chroma as shares of 255. */
  readonly black: number;
  readonly lumaSpan: number;
  readonly chromaSpan: number;
  /** The samples are hybrid log-gamma, whatever the tone curves. */
  readonly isHlg?: boolean;
}

const BT601 = { redWeight: 0.299, blueWeight: 0.114 };
const LIMITED = { black: 16, lumaSpan: 219 / 255, chromaSpan: 224 / 255 };
const FULL = { black: 0, lumaSpan: 1, chromaSpan: 1 };
const BT2100_HLG = {
  primaries: fromSrgb([0.708, 0.17, 0.131], [0.292, 0.797, 0.046]),
  redWeight: 0.2627,
  blueWeight: 0.0593,
  isHlg: true,
};
/** The 10-bit kernels' words hold a 10-bit code times this. */
const WORDS_PER_CODE = 16;

export const JFIF: YuvEncoding = { ...BT601, ...FULL, primaries: IDENTITY };

const ENCODINGS: Partial<Record<DataSpace, YuvEncoding>> = {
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
  DISPLAY_P3: { ...JFIF, primaries: SRGB_TO_P3 },
  BT2020_HLG: { ...BT2100_HLG, ...FULL },
  BT2020_ITU_HLG: { ...BT2100_HLG, ...LIMITED },
};

export function encodingOf(dataSpace: DataSpace): YuvEncoding {
  return ENCODINGS[dataSpace] ?? JFIF;
}

/** The 10-bit codes that stand for 255 8-bit ones. Full range reaches 1023; limited range only scales. */
export function tenBitWhiteOf({ black }: YuvEncoding): number {
  return black === 0 ? 1023 : 4 * 255;
}

/** Red, green and blue. They sum to the span, so that grey stays grey. */
function lumaWeights({ redWeight, blueWeight, lumaSpan }: YuvEncoding, one: number): Triple {
  const [all, red, blue] = [1, redWeight, blueWeight].map((weight) =>
    Math.round(weight * lumaSpan * one)
  );
  return [red, all - red - blue, blue];
}

/** A colour's share in its own chroma, then red's in Cb and blue's in Cr. */
function chromaShares({ redWeight, blueWeight, chromaSpan }: YuvEncoding, one: number): Triple {
  const scaled = (share: number) => Math.round(share * chromaSpan * one / 2);
  return [scaled(1), scaled(redWeight / (1 - blueWeight)), scaled(blueWeight / (1 - redWeight))];
}

/** The arguments of `lumaRow`: three weights and a bias, all times 256. */
export function lumaTerms(encoding: YuvEncoding): [...Triple, number] {
  return [...lumaWeights(encoding, 256), encoding.black * 256 + 128];
}

/** The arguments of `chromaRow`, times 32768. */
export function chromaTerms(encoding: YuvEncoding): Triple {
  return chromaShares(encoding, 32768);
}

export function tenBitLumaTerms(encoding: YuvEncoding): [...Triple, number] {
  const weights = lumaWeights(encoding, tenBitWhiteOf(encoding) * WORDS_PER_CODE);
  return [...weights, 4 * encoding.black * WORDS_PER_CODE];
}

export function tenBitChromaTerms(encoding: YuvEncoding): Triple {
  return chromaShares(encoding, tenBitWhiteOf(encoding) * WORDS_PER_CODE);
}
