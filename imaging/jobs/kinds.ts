// Every job that a worker can run, by name.

import { copy } from "./copy.ts";
import { defocus } from "./defocus.ts";
import { develop } from "./develop.ts";
import { expose } from "./expose.ts";
import { illuminate } from "./illuminate.ts";
import { measure } from "./measure.ts";

export const JOB_KINDS = { copy, defocus, develop, expose, illuminate, measure };

export type JobName = keyof typeof JOB_KINDS;
export type JobOf<Name extends JobName> = Parameters<typeof JOB_KINDS[Name]["plan"]>[0];
