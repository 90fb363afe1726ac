// The jobs that fill a stream's buffers.

import { copy } from "./copy.ts";
import { develop } from "./develop.ts";
import { pack } from "./pack.ts";

export const ISP_JOB_KINDS = { copy, develop, pack };
