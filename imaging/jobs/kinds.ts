// Every job that a worker can run, by name.

import { defocus } from "./defocus.ts";
import { expose } from "./expose.ts";
import { illuminate } from "./illuminate.ts";
import { ISP_JOB_KINDS } from "./isp_kinds.ts";
import { measure } from "./measure.ts";

export const JOB_KINDS = { ...ISP_JOB_KINDS, defocus, expose, illuminate, measure };

export type JobName = keyof typeof JOB_KINDS;
export type JobOf<Name extends JobName> = Parameters<typeof JOB_KINDS[Name]["plan"]>[0];
