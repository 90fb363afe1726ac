// A statechart with its geometry. tools/chart_layout.ts makes these when the page is built.

import type { ChartName } from "./protocol.ts";

export interface DrawnState {
  readonly path: string;
  readonly name: string;
  readonly box: readonly [x: number, y: number, width: number, height: number];
  readonly isGroup: boolean;
  readonly isInitial: boolean;
}

export interface DrawnArrow {
  readonly from: string;
  readonly to: string;
  readonly label: string;
  /** SVG path data. */
  readonly route: string;
}

export interface Drawing {
  /** The mode that it shows, or empty if it is the whole chart. */
  readonly branch: string;
  readonly width: number;
  readonly height: number;
  readonly states: readonly DrawnState[];
  readonly arrows: readonly DrawnArrow[];
}

/** `tallDevice` is the device chart for a narrow screen. */
export type Drawings = Record<ChartName | "tallDevice", readonly Drawing[]>;
