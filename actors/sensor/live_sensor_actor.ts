// The sensor actor for real hardware, which keeps its own time. It has several frames on order at once,
// so that slow controls can be written early. A frame's shutter is sent when the frame has come, since
// only then is its timestamp known.

import { type AnyStateMachine, enqueueActions, setup } from "../../deps/xstate.ts";
import { messageOf } from "../../hal/errors.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import {
  type Exposure,
  feedsThreeA,
  freeReadout,
  INJECTED,
  type PlannedFrame,
  type Readout,
  type Statistics,
} from "../../requests/plan/frames.ts";
import { failRequest, injectedFatalError } from "../frame_dispatch.ts";
import { postFrom, type SensorMail } from "../mail.ts";
import { CaptureDispatch } from "./capture_dispatch.ts";
import type { LiveDriver } from "./live_driver.ts";
import { fatalErrorOfLoss } from "./lost_frames.ts";

interface Context {
  /** Oldest first. */
  readonly ordered: readonly PlannedFrame[];
  readonly hasInvitedQueue: boolean;
  readonly lossesInARow: number;
}

type Event =
  | SensorMail
  | { type: "READ_OUT"; frameNumber: number; exposure: Exposure; readout: Readout }
  | { type: "READOUT_FAILED"; frameNumber: number; error: unknown }
  | { type: "MEASURED"; frameNumber: number; statistics: Statistics };

export function liveSensorMachine(
  camera: OpenCamera,
  driver: LiveDriver,
  lookahead: number,
): AnyStateMachine {
  const { cameraId } = camera;
  const dispatch = new CaptureDispatch(camera);
  const senderTo =
    (self: { send(event: Event): void; getSnapshot(): { status: string } }) => (event: Event) => {
      if (self.getSnapshot().status === "active") self.send(event);
      if (event.type === "READ_OUT") freeReadout(event.readout);
    };

  return setup({
    types: { context: {} as Context, events: {} as Event },
    guards: {
      "there is room": ({ context }) =>
        !context.hasInvitedQueue && context.ordered.length < lookahead,
      // A frame that was flushed may still come.
      "is about oldest": ({ context, event }) =>
        "frameNumber" in event && event.frameNumber === context.ordered[0]?.frameNumber,
    },
  }).createMachine({
    id: "sensor",
    context: { ordered: [], hasInvitedQueue: true, lossesInARow: 0 },
    initial: "streaming",
    states: { streaming: {} },
    always: {
      guard: "there is room",
      actions: enqueueActions((args) => {
        args.enqueue.assign({ hasInvitedQueue: true });
        postFrom(args, cameraId)("queue", { type: "SENSOR_READY" });
      }),
    },
    on: {
      EXPOSE: {
        actions: enqueueActions((args) => {
          const { context, event: { frame, frameNumber }, enqueue, self } = args;
          if (injectedFatalError(frame)) {
            return failRequest(postFrom(args, cameraId), frame, INJECTED);
          }
          enqueue.assign({ ordered: [...context.ordered, frame], hasInvitedQueue: false });
          enqueue(() => {
            driver.capture(frame).then(
              (arrival): Event => ({ type: "READ_OUT", frameNumber, ...arrival }),
              (error): Event => ({ type: "READOUT_FAILED", frameNumber, error }),
            ).then(senderTo(self));
          });
        }),
      },
      READ_OUT: {
        guard: "is about oldest",
        actions: enqueueActions((args) => {
          const { context, event: { frameNumber, exposure, readout }, enqueue, self } = args;
          const post = postFrom(args, cameraId);
          enqueue.assign({ ordered: context.ordered.slice(1), lossesInARow: 0 });
          dispatch.started(post, exposure);
          dispatch.readOut(post, exposure, readout);
          if (!feedsThreeA(exposure.frame)) return;
          driver.statistics.measure(exposure, readout).then((statistics) =>
            statistics && senderTo(self)({ type: "MEASURED", frameNumber, statistics })
          );
        }),
      },
      READOUT_FAILED: {
        guard: "is about oldest",
        actions: enqueueActions((args) => {
          const { context: { ordered: [frame, ...ordered], lossesInARow }, event: { error } } =
            args;
          const [post, fatal] = [postFrom(args, cameraId), fatalErrorOfLoss(error, lossesInARow)];
          args.enqueue.assign({ ordered, lossesInARow: lossesInARow + 1 });
          if (fatal) post("device", { type: "FATAL_ERROR", error: fatal });
          failRequest(post, frame, messageOf(error));
        }),
      },
      MEASURED: {
        actions: enqueueActions((args) => {
          for (const routine of ["ae", "af", "awb"] as const) {
            // AE would take a late exposure for a change of light, and chase it for ever.
            if (routine === "ae" && args.event.statistics.isExposureInDoubt) continue;
            postFrom(args, cameraId)(routine, { ...args.event, type: "STATISTICS" });
          }
        }),
      },
      CANCEL: {
        actions: enqueueActions((args) => {
          args.enqueue.assign({ ordered: [] });
          args.enqueue(() => driver.cancel());
          for (const frame of args.context.ordered) {
            failRequest(postFrom(args, cameraId), frame, args.event.reason);
          }
        }),
      },
    },
  });
}
