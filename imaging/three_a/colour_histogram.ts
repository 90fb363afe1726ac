// A picture's colours, counted on the grid of possible lights.

import { log } from "../../platform/math.ts";
import type { PossibleLights } from "./possible_lights.ts";

const COLOUR_LENGTH = 4;

export interface Peak {
  readonly column: number;
  readonly row: number;
  /** Of all weight. */
  readonly share: number;
  /** How much its levels differ: 0 if not at all, and towards 1 as they span stops. */
  readonly variety: number;
}

export class ColourHistogram {
  readonly #grid: PossibleLights;
  /** The weight in each cell, column by column. A colour is shared among the four around it. */
  readonly cells: Float64Array;
  /** Of all colours, also those off the grid. */
  total = 0;
  /** Column, row, weight and green of each colour in turn. They are too many to be objects. */
  readonly #colours: Float64Array;
  #end = 0;

  constructor(grid: PossibleLights, maxColours: number) {
    this.#grid = grid;
    this.cells = new Float64Array(grid.columns * grid.rows);
    this.#colours = new Float64Array(COLOUR_LENGTH * maxColours);
  }

  clear(): void {
    this.cells.fill(0);
    this.total = this.#end = 0;
  }

  add(red: number, green: number, blue: number, weight: number): void {
    const { columns, rows } = this.#grid, cells = this.cells;
    this.total += weight;
    const logRed = log(red / green), logBlue = log(blue / green);
    const column = this.#grid.columnOf((logRed - logBlue) / 2);
    if (!(column >= 0 && column < columns - 1)) return;
    const row = this.#grid.rowOf(column, (logRed + logBlue) / 2);
    if (!(row >= 0 && row < rows - 1)) return;
    const left = Math.floor(column), top = Math.floor(row), at = left * rows + top;
    const right = weight * (column - left), down = row - top;
    cells[at] += (weight - right) * (1 - down);
    cells[at + 1] += (weight - right) * down;
    cells[at + rows] += right * (1 - down);
    cells[at + rows + 1] += right * down;
    this.#colours[this.#end++] = column;
    this.#colours[this.#end++] = row;
    this.#colours[this.#end++] = weight;
    this.#colours[this.#end++] = green;
  }

  /** Mean shift: moves to the densest colour within each reach in turn. */
  peakNear(
    { column, row }: { column: number; row: number },
    reaches: readonly number[],
  ): Peak {
    const colours = this.#colours;
    let support = 0, variety = 0;
    for (const reach of reaches) {
      let across = 0, down = 0, levels = 0, inverses = 0;
      support = 0;
      for (let at = 0; at < this.#end; at += COLOUR_LENGTH) {
        const right = colours[at] - column, below = colours[at + 1] - row;
        const nearness = 1 - (right * right + below * below) / (reach * reach);
        if (nearness <= 0) continue;
        const weight = colours[at + 2] * nearness;
        support += weight;
        across += weight * right;
        down += weight * below;
        levels += weight * colours[at + 3];
        inverses += weight / colours[at + 3];
      }
      if (support === 0) break;
      column += across / support;
      row += down / support;
      // One less the harmonic mean over the plain mean.
      variety = 1 - support * support / (levels * inverses);
    }
    return { column, row, share: support / this.total, variety };
  }
}
