// The kernels that suit a plane's samples. The two sets take the same arguments.

import type { Kernels } from "./kernel_exports.ts";

/** Bytes, or for 10-bit output words, which hold a byte's code times 64. */
export type SampleBytes = 1 | 2;

const TEN_BIT_KERNELS = {
  chromaRow: "tenBitChromaRow",
  lumaRow: "tenBitLumaRow",
  matrixRow: "tenBitMatrixRow",
  padRow: "tenBitPadRow",
  resampleAcross: "tenBitResampleAcross",
  resampleDown: "tenBitResampleDown",
  reverseRow: "tenBitReverseRow",
  sharpenRowFast: "tenBitSharpenRowFast",
  sharpenRowFine: "tenBitSharpenRowFine",
  toneRow: "tenBitToneRow",
  transposeRows: "tenBitTransposeRows",
  warpRowCubic: "tenBitWarpRowCubic",
} as const satisfies Partial<Record<keyof Kernels, keyof Kernels>>;

export type PlaneKernels = Pick<Kernels, keyof typeof TEN_BIT_KERNELS>;

export function planeKernels(kernels: Kernels, sampleBytes: SampleBytes): PlaneKernels {
  if (sampleBytes === 1) return kernels;
  const entries = Object.entries(TEN_BIT_KERNELS).map(([name, tenBit]) => [name, kernels[tenBit]]);
  return Object.fromEntries(entries);
}
