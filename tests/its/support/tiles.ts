// A scene of random coloured tiles. It has no symmetry, and its truth is known at every point.

import { pngOf } from "../../support/images.ts";
import { randomIntegers, range } from "../../support/numbers.ts";

const [COLUMNS, ROWS, TILE_PIXELS] = [16, 12, 50];
const LEVELS = randomIntegers(5, COLUMNS * ROWS * 3, 40, 220);

function colourOf(column, row) {
  const at = (row * COLUMNS + column) * 3;
  return LEVELS.slice(at, at + 3);
}

let png;
export const TILES = {
  draw: () =>
    png ??= pngOf(
      COLUMNS * TILE_PIXELS,
      ROWS * TILE_PIXELS,
      (x, y) => colourOf(Math.floor(x / TILE_PIXELS), Math.floor(y / TILE_PIXELS)),
    ),
};

/** The scene's sRGB colour at a point, in shares of its width and height. */
export const tileColourAt = (across, down) =>
  colourOf(Math.floor(across * COLUMNS), Math.floor(down * ROWS));

/** The centre of each tile that a centred crop of this size shows: its pixel and its true colour. */
export function tilesIn({ width, height }) {
  const pitch = Math.max(width / COLUMNS, height / ROWS);
  return range(COLUMNS * ROWS).map((at) => {
    const [column, row] = [at % COLUMNS, Math.floor(at / COLUMNS)];
    return {
      x: Math.floor(width / 2 + (column + 0.5 - COLUMNS / 2) * pitch),
      y: Math.floor(height / 2 + (row + 0.5 - ROWS / 2) * pitch),
      colour: colourOf(column, row),
    };
  }).filter(({ x, y }) => x >= 0 && y >= 0 && x < width && y < height);
}
