// Every job that a worker can run, by name.

import { blend } from "./blend.ts";
import { bokehBlur } from "./bokeh_blur.ts";
import { bokehCells } from "./bokeh_cells.ts";
import { defocus } from "./defocus.ts";
import { expose } from "./expose.ts";
import { halve } from "./halve.ts";
import { histogram } from "./histogram.ts";
import { illuminate } from "./illuminate.ts";
import { ISP_JOB_KINDS } from "./isp_kinds.ts";
import { measure } from "./measure.ts";
import { regroup } from "./regroup.ts";
import { remosaic } from "./remosaic.ts";
import { repair } from "./repair.ts";
import { sweep } from "./sweep.ts";
import { testPattern } from "./test_pattern.ts";
import { toJfif } from "./to_jfif.ts";
import { unpackBayer } from "./unpack_bayer.ts";

export const JOB_KINDS = {
  ...ISP_JOB_KINDS,
  blend,
  bokehBlur,
  bokehCells,
  defocus,
  expose,
  halve,
  histogram,
  illuminate,
  measure,
  regroup,
  remosaic,
  repair,
  sweep,
  testPattern,
  toJfif,
  unpackBayer,
};

export type JobName = keyof typeof JOB_KINDS;
export type JobOf<Name extends JobName> = Parameters<typeof JOB_KINDS[Name]["plan"]>[0];
