// The requests that make a photo or a burst. Each runs with the repeating request held back.

import type { PixelFormat } from "../../hal/buffers/formats.ts";
import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { HalError } from "../../hal/errors.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { MetadataEntries } from "../../hal/metadata/tag_types.ts";
import type { Stream } from "../../hal/streams.ts";
import { pixelModeOf } from "../../requests/settings/controls.ts";
import { covers } from "../../sensors/readout_modes.ts";
import type { Capture, PendingCapture } from "../session/capture.ts";
import type { CaptureSession } from "../session/capture_session.ts";
import { NO_TRIGGERS } from "../user_settings.ts";
import type { CameraControls } from "./camera_controls.ts";
import type { ChangeWatch } from "./change_watch.ts";
import type { Intent } from "./intent.ts";
import type { NewestFrame } from "./newest_frame.ts";
import type { BurstOptions, PhotoOptions } from "./options.ts";
import type { PreviewResult } from "./photo.ts";
import { quickened, wasExposureCutShort, wasTooDimToFocus } from "./quick_preview.ts";
import { settle, type Stage } from "./settling.ts";
import type { StreamPlan } from "./stream_plan.ts";
import { abortable, type Viewfinder } from "./viewfinder.ts";

export interface CameraParts {
  readonly session: CaptureSession;
  readonly traits: CameraTraits;
  readonly changes: ChangeWatch;
  readonly streams: StreamPlan;
  readonly viewfinder: Viewfinder;
  readonly intent: Intent;
  readonly newest: NewestFrame;
}

/** Captures that are whole, with their pictures on stream `streamId`. */
export interface Stills extends Disposable {
  readonly streamId: number;
  readonly captures: readonly Capture[];
}

const FINISHING: MetadataEntries = {
  "android.noiseReduction.mode": "HIGH_QUALITY",
  "android.edge.mode": "HIGH_QUALITY",
};
/** How many frames a V4L2 camera gets to take on one set of controls. */
const MAX_FRAMES_TO_LAND = 12;

/** Outlasts every change that was made before it. It must have the viewfinder's turn. */
export async function settleWith(
  { viewfinder, intent, changes }: CameraParts,
  settings: Metadata,
  stage: Stage,
): Promise<Metadata> {
  const { lagFrames } = changes;
  // A trigger that is owed must not be taken and then not sent.
  stage.signal?.throwIfAborted();
  let result = await settle(viewfinder, intent.restoringFocus(settings), { ...stage, lagFrames });
  const triggers = changes.isFocusStale ? intent.refocusing(settings) : [];
  // If the wait ends between the two triggers, AF must not stay locked.
  const locks = triggers.includes("CANCEL");
  if (locks) intent.noteLocking(true);
  for (const trigger of triggers) {
    result = await settle(
      viewfinder,
      settings.with({ "android.control.afTrigger": trigger }),
      stage,
    );
  }
  if (locks) intent.noteLocking(false);
  intent.noteExposure(result);
  return result;
}

/**
 * `settleWith` on short frames, unless a loop is watching. It goes on with the frames that were asked
 * for if short ones gave too little light for AF, or for AE where its choice is needed.
 */
export async function settleQuickly(
  parts: CameraParts,
  asked: Metadata,
  stage: Stage,
  needsExposure: boolean,
): Promise<{ result: Metadata; settings: Metadata; isHidden: boolean }> {
  const quick = parts.viewfinder.isWatched ? asked : quickened(asked, parts.traits);
  if (quick !== asked) {
    const result = await settleWith(parts, quick, { ...stage, isHidden: true });
    const lackedLight = wasTooDimToFocus(result) || (needsExposure && wasExposureCutShort(result));
    if (!lackedLight) return { result, settings: quick, isHidden: true };
  }
  return { result: await settleWith(parts, asked, stage), settings: asked, isHidden: false };
}

/** `send` puts each request that it makes in `pending`, so that all are freed however it ends. */
async function takeStills(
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

export function takePhoto(
  parts: CameraParts,
  format: PixelFormat,
  options: PhotoOptions,
  seen: PreviewResult[],
): Promise<Stills> {
  const { session, changes, streams, viewfinder, intent, newest } = parts;
  const { controls, quality } = options;
  const ofQuality = quality ? { "android.jpeg.quality": quality } : {};
  const fitsRing = streams.ring && covers(streams.ring, options.size ?? streams.ring) &&
    pixelModeOf(intent.repeating) === "DEFAULT";
  const past = format === "BLOB" && !controls && fitsRing ? newest.take() : undefined;
  return takeStills(parts, format, options, async (stream, pending) => {
    const streamId = stream.id;
    if (past) {
      const { result, buffers } = past.capture;
      return void pending.push(
        await session.submit(result!.with({ ...FINISHING, ...ofQuality }), [streamId], {
          input: buffers.get(streams.ring!.id),
        }),
      );
    }
    const still = streams.inModeOf(
      stream,
      intent.still(controls).with({ ...NO_TRIGGERS, ...ofQuality }),
    );
    const asked = intent.previewBefore(controls);
    // The precapture that follows measures frames of its own in any case.
    const stage = { ...options, seen, isCaughtUp: () => changes.isCaughtUp };
    const { settings: preview, isHidden } = await settleQuickly(parts, asked, stage, false);
    const triggered = preview.with({
      "android.control.aePrecaptureTrigger": "START",
      "android.control.afTrigger": intent.lendFocus([controls ?? {}], true) ? "IDLE" : "START",
    });
    await settle(viewfinder, triggered, { ...options, seen, isHidden });
    const mustLand = preview !== asked && session.device.characteristics.has("camhal.v4l2.device");
    pending.push(
      await (mustLand ? onceLanded(session, still, streamId) : session.submit(still, [streamId])),
    );
  }).finally(() => past?.letGo());
}

export function takeBurst(
  parts: CameraParts,
  format: PixelFormat,
  list: readonly CameraControls[],
  options: BurstOptions,
): Promise<Stills> {
  const { session, intent, streams } = parts;
  return takeStills(parts, format, options, async (stream, pending) => {
    const streamId = stream.id;
    const batch = list.map((own) => streams.inModeOf(stream, intent.still(own))).map((settings) =>
      intent.restoringFocus(settings)
    );
    intent.lendFocus(list, false);
    if (!session.device.characteristics.has("camhal.v4l2.device")) {
      return void pending.push(
        ...await session.submitBatch(
          batch.map((settings) => ({ settings, streamIds: [streamId] })),
        ),
      );
    }
    for (const settings of batch) pending.push(await onceLanded(session, settings, streamId));
  });
}

/** V4L2 does not say which frame a control lands on, so the request is repeated until it must have. */
async function onceLanded(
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
