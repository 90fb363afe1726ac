// The patterns that a sensor can put out in place of an image.

import type { TagValue } from "../../hal/metadata/tag_types.ts";
import { CHANNEL_OF_SITE, coloursOfSites, type RawImage } from "../raw/raw_image.ts";
import type { JobKind } from "../workers/job.ts";

export interface TestPattern {
  readonly mode: TagValue<"android.sensor.testPatternMode">;
  /** For SOLID_COLOR: red, even green, odd green and blue, in the top bits of 32. */
  readonly data: readonly number[];
}

/** White, yellow, cyan, green, magenta, red, blue, black; bit 0 is red. */
const BARS = [0b111, 0b011, 0b110, 0b010, 0b101, 0b001, 0b100, 0b000];
const FADE_ROWS = 128;
const PN9_LENGTH = 511;

/** The successive states of the shift register x^9 + x^5 + 1. */
const PN9 = Array.from({ length: PN9_LENGTH }, () => 0x1ff);
for (let at = 1; at < PN9_LENGTH; at++) {
  const last = PN9[at - 1];
  PN9[at] = last >> 1 | ((last ^ last >> 5) & 1) << 8;
}

function painterOf(
  { mode, data }: TestPattern,
  raw: RawImage,
): (x: number, y: number, site: number) => number {
  const { width, height, whiteLevel, blackLevels, bayerOrder } = raw;
  const bits = 32 - Math.clz32(whiteLevel);
  const colours = coloursOfSites(bayerOrder);
  const barWidth = Math.floor(width / 8);
  const barAt = (x: number, site: number) =>
    BARS[Math.floor(x / barWidth) % 8] >> colours[site] & 1;
  const code = (level: number, site: number) =>
    Math.round(blackLevels[site] + level * (whiteLevel - blackLevels[site]));
  const fadeRows = Math.max(FADE_ROWS, height - height % FADE_ROWS);
  const blockRows = Math.ceil(width / 16);
  switch (mode) {
    case "SOLID_COLOR":
      return (_x, _y, site) =>
        Math.min(whiteLevel, data[CHANNEL_OF_SITE[bayerOrder][site]] >>> 32 - bits);
    case "COLOR_BARS":
      return (x, _y, site) => code(barAt(x, site), site);
    case "COLOR_BARS_FADE_TO_GRAY":
      return (x, y, site) => {
        const row = y % fadeRows;
        const fade = (x % barWidth < barWidth / 2 ? row : row - row % blockRows) / (fadeRows - 1);
        return code(barAt(x, site) * (1 - fade) + fade / 2, site);
      };
    case "PN9":
      return (x, y) => Math.round(PN9[(y * width + x) % PN9_LENGTH] * whiteLevel / 0x1ff);
    default:
      return (_x, _y, site) => code(0, site);
  }
}

export const testPattern: JobKind<{ readonly pattern: TestPattern; readonly raw: RawImage }> = {
  plan: ({ raw }) => ({ rows: raw.height, rowsPerStrip: 128, scratchBytes: 0 }),

  run({ pattern, raw }, { firstRow, endRow, heap }) {
    const codeAt = painterOf(pattern, raw);
    for (let y = firstRow; y < endRow; y++) {
      const row = new Uint16Array(heap, raw.address + y * raw.rowStride, raw.width);
      for (let x = 0; x < raw.width; x++) row[x] = codeAt(x, y, (y & 1) * 2 + (x & 1));
    }
  },
};
