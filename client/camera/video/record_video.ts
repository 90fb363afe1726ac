// Puts the camera in its settings for video while a recording lasts.

import { refuseUnless } from "../../../hal/errors.ts";
import type { CameraParts } from "../camera_parts.ts";
import { settleFor } from "../waits/three_a_waits.ts";
import { type Recording, type RecordOptions, recordTo } from "./recording.ts";
import { openSink } from "./video_sinks.ts";

/** `closed` says that the camera is. */
export async function recordVideo(
  parts: CameraParts,
  destination: string | URL | WritableStream<Uint8Array>,
  options: RecordOptions,
  closed: AbortSignal,
): Promise<Recording> {
  const { intent, streams, session, host } = parts;
  refuseUnless(
    streams.preview.format !== "RAW16",
    'Cannot record: open the camera with format "yuv"',
  );
  const size = parts.loopSize("record", options.size);
  using _stream = streams.use(streams.loopStream(size));
  const signal = AbortSignal.any([closed, options.signal ?? []].flat());
  const sink = openSink(destination, { signal, ...host });
  intent.recordings++;
  try {
    return await recordTo(sink, async () => {
      closed.throwIfAborted();
      parts.set({});
      await settleFor("frames", parts, { signal });
      return parts.frames({ size, zeroCopy: true }, true);
    }, { ...options, signal });
  } finally {
    intent.recordings--;
    if (!closed.aborted && !session.deviceError) parts.set({});
  }
}
