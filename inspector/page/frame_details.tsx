// Fetches the chosen frame's messages and metadata, and shows them.

import { useEffect, useMemo, useState } from "../../deps/preact.ts";
import type { FrameDetail, FrameSummary } from "../protocol.ts";
import { Messages } from "./messages.tsx";
import { MetadataTable } from "./metadata_table.tsx";
import { ask, useNewest } from "./server_link.ts";

/** Nobody can read a table at the frame rate. */
const RUNNING_INTERVAL_MS = 400;

export function FrameDetails({ frame, isRunning }: { frame: FrameSummary; isRunning: boolean }) {
  const [shown, setShown] = useState<{ frame: FrameSummary; detail: FrameDetail }>();
  const load = useNewest(async (frame: FrameSummary) => {
    setShown({ frame, detail: await (await ask(`/frames/${frame.index}`)).json() });
    if (isRunning) await new Promise((resolve) => setTimeout(resolve, RUNNING_INTERVAL_MS));
  });
  useEffect(() => void load(frame), [frame]);
  return useMemo(() => (
    <div class="details">
      {shown && <Messages detail={shown.detail} incidents={shown.frame.incidents} />}
      {shown && <MetadataTable detail={shown.detail} />}
    </div>
  ), [shown]);
}
