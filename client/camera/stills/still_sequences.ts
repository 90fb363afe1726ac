// What a photo and a burst share: their requests run with the repeating request held back.

import type { PixelFormat } from "../../../hal/buffers/formats.ts";
import { HalError } from "../../../hal/errors.ts";
import type { Metadata } from "../../../hal/metadata/metadata.ts";
import type { Stream } from "../../../hal/streams.ts";
import { pixelModeOf } from "../../../requests/settings/controls.ts";
import type { Capture, PendingCapture } from "../../session/capture.ts";
import type { CaptureSession } from "../../session/capture_session.ts";
import { NO_TRIGGERS } from "../../user_settings.ts";
import type { CameraParts } from "../camera_parts.ts";
import type { PhotoOptions } from "../options.ts";
import { abortable } from "../viewfinder.ts";

/** Captures that are whole, with their pictures on stream `streamId`. */
export interface Stills extends Disposable {
  readonly streamId: number;
  readonly captures: readonly Capture[];
}

/** How many frames a V4L2 camera gets to take on one set of controls. */
const MAX_FRAMES_TO_LAND = 12;

/** `send` puts each request that it makes in `pending`, so that all are freed however it ends. */
export async function takeStills(
  parts: CameraParts,
  format: PixelFormat,
  { size, signal, controls }: Omit<PhotoOptions, "format">,
  send: (stream: Stream, pending: PendingCapture[]) => Promise<void>,
): Promise<Stills> {
  const { viewfinder, streams, intent } = parts;
  const pending: PendingCapture[] = [];
  const sending = viewfinder.alone(async () => {
    const stream = await streams.streamFor(format, size, pixelModeOf(intent.still(controls)));
    await send(stream, pending);
    return stream.id;
  }, signal);
  const free = () => pending.forEach(discard);
  try {
    const streamId = await abortable(sending, signal);
    const captures = await abortable(Promise.all(pending.map(({ capture }) => capture)), signal);
    await viewfinder.alone(() => streams.dropStillIfCostly()).catch(() => {});
    const [error] = captures.flatMap(({ errors }) => errors);
    if (error) {
      throw new HalError("INTERNAL_ERROR", `Frame ${error.frameNumber} failed: ${error.reason}`);
    }
    return { streamId, captures, [Symbol.dispose]: free };
  } catch (error) {
    sending.then(free, free);
    throw error;
  }
}

function discard({ capture }: PendingCapture): void {
  capture.then((done) => done[Symbol.dispose]());
}

/** V4L2 does not say which frame a control lands on, so the request is repeated until it must have. */
export async function onceLanded(
  session: CaptureSession,
  settings: Metadata,
  streamId: number,
): Promise<PendingCapture> {
  for (let sent = 1;; sent++) {
    const pending = await session.submit(sent === 1 ? settings : settings.with(NO_TRIGGERS), [
      streamId,
    ]);
    const isEarly = (await pending.result)?.get("android.sync.frameNumber") === "CONVERGING";
    if (!isEarly || sent === MAX_FRAMES_TO_LAND) return pending;
    discard(pending);
  }
}
