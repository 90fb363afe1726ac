// Copies RAW with its listed defects repaired, for work that would spread them before the ISP could.

import type { Mosaic, RawImage } from "../../raw/raw_image.ts";
import type { JobKind, Strip } from "../../workers/job.ts";
import { Workspace } from "../../workers/workspace.ts";
import { repairedRows } from "./bayer_rows.ts";

export interface RepairJob {
  readonly from: RawImage;
  readonly to: Mosaic;
  /** The address of a table from `siteTable`. */
  readonly sites: number;
}

function layOut({ from, to, sites }: RepairJob, strip?: Strip): Workspace {
  const space = new Workspace(strip);
  const hotPixels = { quality: "FAST", sites, noise: { shot: 0, read: 0 } } as const;
  const rows = repairedRows({ raw: from, hotPixels }, 0, from.width, space);
  space.later(() => {
    for (let y = strip!.firstRow; y < strip!.endRow; y++) {
      space.kernels.copyRow(to.address + y * to.rowStride, rows(y), from.width * 2);
    }
  });
  return space;
}

export const repair: JobKind<RepairJob> = {
  plan: (job) => ({ rows: job.from.height, rowsPerStrip: 128, scratchBytes: layOut(job).bytes }),
  run: (job, strip) => layOut(job, strip).run(),
};
