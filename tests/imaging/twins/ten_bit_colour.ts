// From linear sRGB to 10-bit YCbCr in plain floating point, with the standards' own numbers.

import { applyMatrix, clamp, srgbCurve } from "./isp.ts";

const TO_BT2020 = [0.6274, 0.3293, 0.0433, 0.0691, 0.9195, 0.0114, 0.0164, 0.0880, 0.8956];
const HLG = { red: 0.2627, blue: 0.0593, isHlg: true };

export const SPACES = {
  V0_JFIF: { red: 0.299, blue: 0.114, isFull: true },
  V0_BT709: { red: 0.2126, blue: 0.0722 },
  BT2020_HLG: { ...HLG, isFull: true },
  BT2020_ITU_HLG: HLG,
};

const hlgCurve = (light) =>
  light <= 1 / 12
    ? Math.sqrt(3 * light)
    : 0.17883277 * Math.log(12 * light - 0.28466892) + 0.55991073;

/** `rgb` is 1 where a standard picture is white. */
export function ycbcrCodes(rgb, { red, blue, isHlg, isFull }) {
  const [r, g, b] = isHlg
    ? applyMatrix(TO_BT2020, rgb.map((light) => light * 0.26496)).map(hlgCurve)
    : rgb.map((light) => srgbCurve(clamp(light, 0, 1)));
  const luma = red * r + (1 - red - blue) * g + blue * b;
  const chroma = [(b - luma) / (2 - 2 * blue), (r - luma) / (2 - 2 * red)];
  return [
    isFull ? 1023 * luma : 64 + 876 * luma,
    ...chroma.map((value) => Math.min(1023, 512 + (isFull ? 1023 : 896) * value)),
  ];
}
