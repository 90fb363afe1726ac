// The kernels that suit a plane's samples. The two sets take the same arguments.

import type { Kernels } from "../kernel_exports.ts";

/** Bytes, or for 10-bit output words, which hold a byte's code times 64. */
export type SampleBytes = 1 | 2;

const DEEP_KERNELS = {
  chromaRow: "deepChromaRow",
  lumaRow: "deepLumaRow",
  matrixRow: "deepMatrixRow",
  padRow: "deepPadRow",
  resampleAcross: "deepResampleAcross",
  resampleDown: "deepResampleDown",
  reverseRow: "deepReverseRow",
  sharpenRowFast: "deepSharpenRowFast",
  sharpenRowFine: "deepSharpenRowFine",
  toneRow: "deepToneRow",
  transposeRows: "deepTransposeRows",
  warpRowCubic: "deepWarpRowCubic",
} as const satisfies Partial<Record<keyof Kernels, keyof Kernels>>;

export type PlaneKernels = Pick<Kernels, keyof typeof DEEP_KERNELS>;

export function planeKernels(kernels: Kernels, sampleBytes: SampleBytes): PlaneKernels {
  if (sampleBytes === 1) return kernels;
  const entries = Object.entries(DEEP_KERNELS).map(([name, deep]) => [name, kernels[deep]]);
  return Object.fromEntries(entries);
}
