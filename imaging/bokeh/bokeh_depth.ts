// Depth as bokeh needs it: once for each cell, and once for each quad along an outline. A cell's
// centre alone would give a stepped outline, and would break a twig into dashes.

import { clamp, type Size } from "../../hal/geometry.ts";
import {
  blurredShare,
  type CellDepths,
  type CellGrid,
  hiddenShare,
  SHARP_DIOPTRES,
} from "./bokeh_cells.ts";

/** Dioptres in front of the focus, at a place in quads. */
export type DefocusField = (x: number, y: number) => number;

/** A matte has a byte for each quad: 0 to follow the cells, or from 1, sharp, to 255, blurred. */
const MATTE_STEPS = 254;
/** Of the frame's width: how far a subject stays partly sharp past its outline, which is not exact. */
const FEATHER = 0.001;

const matteCodeOf = (share: number): number => 1 + Math.round(MATTE_STEPS * share);

export class DepthSurvey {
  readonly #defocusAt: DefocusField;
  readonly #grid: CellGrid;
  readonly #quads: Size;
  readonly #depths: CellDepths<Float32Array>;

  /** `depths` are to be filled. */
  constructor(
    defocusAt: DefocusField,
    grid: CellGrid,
    quads: Size,
    depths: CellDepths<Float32Array>,
  ) {
    this.#defocusAt = defocusAt;
    this.#grid = grid;
    this.#quads = quads;
    this.#depths = depths;
  }

  /** Also fills `matte`. `spare` is as large. */
  run(matte: Uint8Array, spare: Uint8Array): void {
    const { own, nearest, farthest } = this.#depths;
    this.#measureCentres();
    nearest.set(own);
    farthest.set(own);
    const steps = this.#findSteps(), seams = new Set(steps);
    spare.fill(0);
    // The set grows meanwhile, which follows a thin thing that passes between the centres.
    for (const cell of seams) {
      const { near, far } = this.#measureQuads(cell, spare), isMixed = near - far > SHARP_DIOPTRES;
      if (isMixed) {
        own[cell] = near;
        this.#around(cell, 1, (other) => seams.add(other));
      }
      if (!isMixed && !steps.has(cell)) continue;
      this.#around(cell, this.#grid.rim, (other) => {
        nearest[other] = Math.max(nearest[other], near);
        farthest[other] = Math.min(farthest[other], far);
      });
    }
    matte.fill(0);
    for (const cell of seams) {
      if (farthest[cell] < -SHARP_DIOPTRES) this.#feather(cell, spare, matte);
    }
  }

  #measureCentres(): void {
    const { side, columns, rows } = this.#grid, { width, height } = this.#quads;
    const { own } = this.#depths;
    const centreOf = (cell: number, length: number) =>
      (cell * side + Math.min((cell + 1) * side, length)) / 2;
    for (let row = 0; row < rows; row++) {
      const y = centreOf(row, height);
      for (let x = 0; x < columns; x++) {
        own[row * columns + x] = this.#defocusAt(centreOf(x, width), y);
      }
    }
  }

  /** The cells on both sides of each sudden change of depth. */
  #findSteps(): Set<number> {
    const { columns, rows } = this.#grid, { own } = this.#depths, steps = new Set<number>();
    const compare = (a: number, b: number) => {
      if (Math.abs(own[a] - own[b]) > SHARP_DIOPTRES) steps.add(a).add(b);
    };
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let x = 0; x < columns; x++, cell++) {
        if (x > 0) compare(cell, cell - 1);
        if (row > 0) compare(cell, cell - columns);
      }
    }
    return steps;
  }

  #measureQuads(cell: number, matte: Uint8Array): { near: number; far: number } {
    const [left, top, right, bottom] = this.#boundsOf(cell), { width } = this.#quads;
    let near = -Infinity, far = Infinity;
    for (let y = top; y < bottom; y++) {
      for (let x = left; x < right; x++) {
        const defocus = this.#defocusAt(x + 0.5, y + 0.5);
        matte[y * width + x] = matteCodeOf(blurredShare(-defocus));
        near = Math.max(near, defocus);
        far = Math.min(far, defocus);
      }
    }
    return { near, far };
  }

  /** Softens the outline, on the blurred side alone, so that nothing is bitten out of the subject. */
  #feather(cell: number, from: Uint8Array, to: Uint8Array): void {
    const [left, top, right, bottom] = this.#boundsOf(cell), { width, height } = this.#quads;
    const reach = Math.max(1, Math.round(FEATHER * width));
    const least = matteCodeOf(hiddenShare(this.#depths.nearest[cell]));
    for (let y = top; y < bottom; y++) {
      const [firstRow, lastRow] = [Math.max(0, y - reach), Math.min(height - 1, y + reach)];
      for (let x = left; x < right; x++) {
        const first = Math.max(0, x - reach), last = Math.min(width - 1, x + reach);
        const code = from[y * width + x];
        let sharper = 0;
        for (let row = firstRow * width; code > least && row <= lastRow * width; row += width) {
          for (let at = row + first; at <= row + last; at++) {
            if (from[at] !== 0 && from[at] < code) sharper += code - from[at];
          }
        }
        // At the outline, half of the window is sharper.
        const lowered = code - Math.round(2 * sharper / (2 * reach + 1) ** 2);
        to[y * width + x] = Math.max(lowered, least);
      }
    }
  }

  #boundsOf(cell: number): [left: number, top: number, right: number, bottom: number] {
    const { side, columns } = this.#grid, { width, height } = this.#quads;
    const left = cell % columns * side, top = Math.floor(cell / columns) * side;
    return [left, top, Math.min(left + side, width), Math.min(top + side, height)];
  }

  #around(cell: number, reach: number, visit: (cell: number) => void): void {
    const { columns, rows } = this.#grid, column = cell % columns, row = Math.floor(cell / columns);
    for (let y = row - reach; y <= row + reach; y++) {
      for (let x = column - reach; x <= column + reach; x++) {
        visit(clamp(y, 0, rows - 1) * columns + clamp(x, 0, columns - 1));
      }
    }
  }
}
