// Picture quality on public pictures, beside the peers: `deno task pictures [PART...]`.

import { printMachine } from "../report.ts";
import { reportDemosaic } from "./demosaic.ts";
import { reportExposure } from "./exposure.ts";
import { reportFaces } from "./faces.ts";
import { reportFocus } from "./focus.ts";
import { reportMerge } from "./merge.ts";
import { reportWhiteBalance } from "./white_balance.ts";

const PARTS: Record<string, () => Promise<void>> = {
  "white-balance": reportWhiteBalance,
  demosaic: reportDemosaic,
  focus: reportFocus,
  faces: reportFaces,
  exposure: reportExposure,
  merge: reportMerge,
};

const unknown = Deno.args.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no part ${unknown}; the parts are ${Object.keys(PARTS).join(", ")}`);
  Deno.exit(2);
}
printMachine();
for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) await PARTS[name]();
