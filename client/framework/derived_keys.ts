// Which of Android's keys the client derives, for whoever must account for all of them.

import { CHARACTERISTICS } from "./derived_characteristics.ts";
import { RESULTS } from "./derived_result.ts";

/** The keys that a request can hold are among the result's. */
export const DERIVED_KEYS: readonly string[] = Object.keys({ ...CHARACTERISTICS, ...RESULTS });
