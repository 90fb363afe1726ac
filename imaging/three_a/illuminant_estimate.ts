// Estimates the colour of the light. Each possible light is scored by how common the picture's colours
// would be as surfaces under it, and the estimate is their mean by probability. It therefore moves
// smoothly as the view does, and leans to the likely light where the picture says little.

import type { Range } from "../../hal/characteristics/camera_traits.ts";
import { exp } from "../../platform/math.ts";
import { type Chroma, chromaOf, type ColourCalibration } from "../colour/calibration.ts";
import { ZONE_COLUMNS, ZONE_COUNT, type Zones } from "../statistics/statistics.ts";
import { ColourHistogram } from "./colour_histogram.ts";
import { CELL, type LikelyLight, MARGIN, PossibleLights } from "./possible_lights.ts";
import { commonnessOf } from "./surface_colours.ts";
import { brightLevel, rampOf, weightedMean } from "./zone_weights.ts";

export interface IlluminantEstimate {
  readonly grey: Chroma;
  /** False while the frame is mostly clipped or black. */
  readonly isReliable: boolean;
}

const CLIPPED_ZONE = 0.02;
const DARK_LEVEL = 0.003;
/** Zones count by their brightness, up to the level of this share. A few lamps must not decide. */
const BRIGHT_SHARE = 0.12;
const RELIABLE_SHARE = 0.2;
/** A picture's zones repeat one another, and say at most as much as this many separate surfaces. */
const MAX_SURFACES = 4;
/** About how many cells of the histogram one colour fills. */
const CELLS_PER_COLOUR = 2.2;
/** What an edge counts for beside a zone. Shading and gloss make edges, and gloss has the light's colour. */
const EDGE_WEIGHT = 2.5;
/** A step between zones is an edge if it is over this many deviations of one pixel's noise. */
const EDGE_NOISES = 0.3;
/** Zones within this distance of each other show the very same colour. */
const SAME_COLOUR = 0.018;
/** In the dark that grows by this share of one pixel's noise over its level. */
const SAME_COLOUR_NOISES = 0.2;
/** Such a colour takes over as the grey as it fills this much of the picture. */
const CARD_SHARES: Range = [0.4, 0.7];
/** Less will do if it comes both light and dark, since paints that differ seldom match in colour. */
const GREY_SCALE_SHARES: Range = [0.05, 0.1];
const GREY_SCALE_VARIETIES: Range = [0.07, 0.14];
/** It must also be about this probable as a light, beside the best. */
const CARD_ODDS: Range = [0.1, 0.3];

const [TABLE_COLUMNS, TABLE_ROWS] = MARGIN.map((cells) => 2 * cells + 1);
/** By a colour's distance from the light in cells, column by column. */
const COMMONNESS = Float64Array.from(
  { length: TABLE_COLUMNS * TABLE_ROWS },
  (_, at) =>
    commonnessOf([
      (Math.floor(at / TABLE_ROWS) - MARGIN[0]) * CELL,
      (at % TABLE_ROWS - MARGIN[1]) * CELL,
    ]),
);

interface Workspace {
  readonly calibration: ColourCalibration;
  readonly grid: PossibleLights;
  readonly surfaces: ColourHistogram;
  readonly edges: ColourHistogram;
}

const workspaces = new WeakMap<LikelyLight, Workspace>();

function emptyWorkspace(calibration: ColourCalibration, likely: LikelyLight): Workspace {
  if (workspaces.get(likely)?.calibration !== calibration) {
    const grid = new PossibleLights(calibration, likely);
    const [surfaces, edges] = [1, 2].map((each) => new ColourHistogram(grid, each * ZONE_COUNT));
    workspaces.set(likely, { calibration, grid, surfaces, edges });
  }
  const workspace = workspaces.get(likely)!;
  workspace.surfaces.clear();
  workspace.edges.clear();
  return workspace;
}

/**
 * The mean colour of the picture. A change of light moves it, and a shaking hand does not: it is a
 * mean of square roots, so that lamps count for little.
 */
export function averageColourOf({ red, green, blue }: Zones, weights: Float32Array): Chroma {
  return chromaOf([red, green, blue].map((levels) => {
    let sum = 0;
    for (let zone = 0; zone < ZONE_COUNT; zone++) {
      sum += weights[zone] * Math.sqrt(Math.max(levels[zone], DARK_LEVEL));
    }
    return sum ** 2;
  }));
}

export function estimateIlluminant(
  zones: Zones,
  weights: Float32Array,
  calibration: ColourCalibration,
  likely: LikelyLight,
): IlluminantEstimate {
  const { red, green, blue, clipped } = zones;
  const { grid, surfaces, edges } = emptyWorkspace(calibration, likely);
  const bright = brightLevel(green, weights, BRIGHT_SHARE);
  const usable = new Float32Array(ZONE_COUNT);
  let usableShare = 0;
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    const isDark = Math.min(red[zone], green[zone], blue[zone]) < DARK_LEVEL;
    if (weights[zone] === 0 || isDark || clipped[zone] > CLIPPED_ZONE) continue;
    usableShare += usable[zone] = weights[zone];
    const weight = weights[zone] * Math.min(1, green[zone] / bright);
    surfaces.add(red[zone], green[zone], blue[zone], weight);
  }
  const isReliable = usableShare > RELIABLE_SHARE;
  if (usableShare === 0) return { grey: likely.grey, isReliable };
  addEdges(edges, zones, usable, bright);

  const { scores, colourCount } = scoreLights(grid, surfaces, edges);
  // A picture of one colour is a single surface, and must not outweigh what is known of lights.
  const mean = meanLight(
    grid,
    oddsOf(grid, scores, Math.min(MAX_SURFACES, Math.sqrt(colourCount))),
  );
  const grain = Math.sqrt(weightedMean(zones.noise, weights)) /
    Math.max(weightedMean(green, weights), DARK_LEVEL);
  const reach = Math.hypot(SAME_COLOUR, SAME_COLOUR_NOISES * grain) / CELL;
  const card = greyCardIn(surfaces, grid, oddsOf(grid, scores, 1), reach);
  const [warmth, tint] = grid.shadeAt(
    mean.column + (card.column - mean.column) * card.trust,
    mean.row + (card.row - mean.row) * card.trust,
  );
  return { grey: [tint + warmth, tint - warmth], isReliable };
}

/** The colours of the steps from zone to zone, where all three channels go the same way. */
function addEdges(
  edges: ColourHistogram,
  { red, green, blue, noise }: Zones,
  usable: Float32Array,
  bright: number,
): void {
  const addStep = (from: number, to: number) => {
    const weight = Math.min(usable[from], usable[to]);
    if (weight === 0) return;
    const high = green[from] > green[to] ? from : to, low = from + to - high;
    const reds = red[high] - red[low], blues = blue[high] - blue[low];
    const greens = green[high] - green[low];
    const least = Math.max(DARK_LEVEL, EDGE_NOISES * Math.sqrt(noise[high]));
    if (Math.min(reds, greens, blues) < least) return;
    edges.add(reds, greens, blues, EDGE_WEIGHT * weight * Math.sqrt(Math.min(1, greens / bright)));
  };
  for (let zone = 0; zone < ZONE_COUNT; zone++) {
    if (zone % ZONE_COLUMNS > 0) addStep(zone - 1, zone);
    if (zone >= ZONE_COLUMNS) addStep(zone - ZONE_COLUMNS, zone);
  }
}

/** The mean commonness of the picture's colours under each light, and about how many there are. */
function scoreLights(
  { lights, columns, rows }: PossibleLights,
  surfaces: ColourHistogram,
  edges: ColourHistogram,
): { scores: Float64Array; colourCount: number } {
  const total = surfaces.total + edges.total;
  const lightColumns = columns - 2 * MARGIN[0], lightRows = rows - 2 * MARGIN[1];
  const scores = new Float64Array(lights.length);
  let concentration = 0;
  for (let cell = 0; cell < columns * rows; cell++) {
    const share = (surfaces.cells[cell] + edges.cells[cell]) / total;
    if (share === 0) continue;
    concentration += share * share;
    // The margins are as wide as the table reaches, so a cell less a light is a place in the table.
    const column = Math.floor(cell / rows), row = cell - column * rows;
    const right = Math.min(column + 1, lightColumns), bottom = Math.min(row + 1, lightRows);
    for (let x = Math.max(0, column - TABLE_COLUMNS + 1); x < right; x++) {
      for (let y = Math.max(0, row - TABLE_ROWS + 1); y < bottom; y++) {
        scores[x * lightRows + y] += share * COMMONNESS[(column - x) * TABLE_ROWS + row - y];
      }
    }
  }
  return { scores, colourCount: 1 / (concentration * CELLS_PER_COLOUR) };
}

/** How probable each light is beside the best, if the scores are those of so many surfaces. */
function oddsOf({ lights }: PossibleLights, scores: Float64Array, surfaces: number): Float64Array {
  const odds = new Float64Array(lights.length);
  let best = -Infinity;
  for (let at = 0; at < odds.length; at++) {
    odds[at] = lights[at].logPrior + surfaces * scores[at];
    best = Math.max(best, odds[at]);
  }
  for (let at = 0; at < odds.length; at++) odds[at] = exp(odds[at] - best);
  return odds;
}

function meanLight({ lights }: PossibleLights, odds: Float64Array) {
  let columns = 0, rows = 0, total = 0;
  lights.forEach(({ column, row }, at) => {
    columns += column * odds[at];
    rows += row * odds[at];
    total += odds[at];
  });
  return { column: columns / total, row: rows / total };
}

/** Natural colours vary. Where much of a picture has the very colour of a probable light, that is a true grey. */
function greyCardIn(
  surfaces: ColourHistogram,
  { lights, rows }: PossibleLights,
  odds: Float64Array,
  reach: number,
) {
  let best = 0, most = 0;
  lights.forEach(({ column, row }, at) => {
    const weight = surfaces.cells[column * rows + row] * rampOf(odds[at], CARD_ODDS);
    if (weight > most) [best, most] = [at, weight];
  });
  const peak = surfaces.peakNear(lights[best], [3 * reach, 2 * reach, reach]);
  const isCard = rampOf(peak.share, CARD_SHARES);
  const isScale = rampOf(peak.share, GREY_SCALE_SHARES) *
    rampOf(peak.variety, GREY_SCALE_VARIETIES);
  return { ...peak, trust: Math.max(isCard, isScale) * rampOf(odds[best], CARD_ODDS) };
}
