// Every job that a worker can run, by name.

import { bokehBlur } from "../bokeh/bokeh_blur.ts";
import { bokehCells } from "../bokeh/bokeh_cells.ts";
import { repair } from "../isp/bayer/repair.ts";
import { develop } from "../isp/develop.ts";
import { searchTiles, voteOnTiles } from "../merge/align.ts";
import { shrinkGrey } from "../merge/grey_pyramid.ts";
import { addFrame, clearSums, finishMerge } from "../merge/sum.ts";
import { compareFrame, findTolerances, weighFrame } from "../merge/weigh.ts";
import { copy } from "../raw/copy.ts";
import { halve } from "../raw/halve.ts";
import { pack } from "../raw/pack.ts";
import { regroup } from "../raw/regroup.ts";
import { remosaic } from "../raw/remosaic.ts";
import { blend, ramp } from "../simulation/blend.ts";
import { defocus } from "../simulation/defocus.ts";
import { enlarge } from "../simulation/enlarge.ts";
import { expose } from "../simulation/expose.ts";
import { yuvToRgb } from "../simulation/heap_picture.ts";
import { illuminate } from "../simulation/illuminate.ts";
import { sweep } from "../simulation/sweep.ts";
import { testPattern } from "../simulation/test_pattern.ts";
import { histogram } from "../statistics/histogram.ts";
import { measure } from "../statistics/measure.ts";
import { toJfif } from "../wire/to_jfif.ts";
import { unpackBayer } from "../wire/unpack_bayer.ts";
import { mapPages } from "./map_pages.ts";

export const JOB_KINDS = {
  addFrame,
  blend,
  bokehBlur,
  bokehCells,
  clearSums,
  compareFrame,
  copy,
  defocus,
  develop,
  enlarge,
  expose,
  findTolerances,
  finishMerge,
  halve,
  histogram,
  illuminate,
  mapPages,
  measure,
  pack,
  ramp,
  regroup,
  remosaic,
  repair,
  searchTiles,
  shrinkGrey,
  sweep,
  testPattern,
  toJfif,
  unpackBayer,
  voteOnTiles,
  weighFrame,
  yuvToRgb,
};

export type JobName = keyof typeof JOB_KINDS;
export type JobOf<Name extends JobName> = Parameters<typeof JOB_KINDS[Name]["plan"]>[0];
