// Keeps the frame rhythm: exposes one frame while the next is decided on, hands RAW to the streams, and
// gives 3A the statistics of the frame two back, never a later one, so that timing cannot change a result.

import { type AnyStateMachine, assign, enqueueActions, setup } from "../../deps/xstate.ts";
import type { HalError } from "../../hal/errors.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import {
  type Exposure,
  feedsThreeA,
  type PlannedFrame,
  type Statistics,
  withLateZoom,
} from "../../requests/plan/frames.ts";
import { failRequest, injectedFatalError } from "../frame_dispatch.ts";
import { postFrom, type SensorMail } from "../mail.ts";
import { CaptureDispatch } from "./capture_dispatch.ts";
import type { ReadoutEvent } from "./exposure_timer.ts";
import { fatalErrorOfLoss } from "./lost_frames.ts";
import type { SensorDriver } from "./sensor_driver.ts";

/** 3A decides on a frame from the statistics of the one this many exposures before it. */
const STATISTICS_LAG = 2;
const STATISTICS_NS = 1 * NS_PER_MS;
/** A flush gives the exposure under way this long to end. */
const FLUSH_GRACE_MS = 40;

interface Context {
  /** Decided on, and waiting for the sensor. */
  readonly next?: PlannedFrame;
  readonly exposure?: Exposure;
  /** Exposures whose statistics 3A has not had. `null` where there will be none. */
  readonly unreported: readonly { frameNumber: number; statistics?: Statistics | null }[];
  readonly hasInvitedQueue: boolean;
  readonly lossesInARow: number;
  readonly cancelReason?: string;
}

type Event =
  | SensorMail
  | ReadoutEvent
  | { type: "MEASURED"; frameNumber: number; statistics: Statistics | null };

function noting({ unreported }: Context, frameNumber: number, statistics: Statistics | null) {
  return unreported.map((entry) =>
    entry.frameNumber === frameNumber ? { frameNumber, statistics } : entry
  );
}

function fatalErrorOf({ lossesInARow }: Context, event: Event): HalError | undefined {
  return event.type === "READOUT_FAILED"
    ? fatalErrorOfLoss(event.error ?? event.reason, lossesInARow)
    : undefined;
}

export function sensorMachine(camera: OpenCamera, driver: SensorDriver): AnyStateMachine {
  const { cameraId, clock } = camera;
  const { timer } = driver;
  const dispatch = new CaptureDispatch(camera);

  return setup({
    types: { context: {} as Context, events: {} as Event },
    guards: {
      "a frame is waiting": ({ context }) => context.next !== undefined,
      "a past frame will do": ({ context: { next } }) =>
        Boolean(next && driver.recent.hasOneFor(next)),
      "the waiting frame is fatal": ({ context: { next } }) =>
        Boolean(next && injectedFatalError(next)),
      "the loss is fatal": ({ context, event }) => fatalErrorOf(context, event) !== undefined,
      "3A can decide the next frame": ({ context: { next, unreported, hasInvitedQueue } }) =>
        !hasInvitedQueue && next === undefined &&
        (unreported.length < STATISTICS_LAG || unreported[0].statistics !== undefined),
    },
    actions: {
      "start exposure": enqueueActions((args) => {
        const { context, enqueue, self } = args;
        const exposure = timer.start(context.next!, self.send);
        const { frameNumber, followsInBatch } = exposure.frame;
        const entry = feedsThreeA(exposure.frame)
          ? { frameNumber }
          : { frameNumber, statistics: null };
        const unreported = followsInBatch ? context.unreported : [...context.unreported, entry];
        enqueue.assign({ next: undefined, cancelReason: undefined, exposure, unreported });
        dispatch.started(postFrom(args, cameraId), exposure);
      }),
      "hand out past RAW": enqueueActions((args) => {
        const post = postFrom(args, cameraId);
        args.enqueue.assign({ next: undefined });
        driver.recent.spend(args.context.next!, (exposure, readout) => {
          dispatch.started(post, exposure);
          dispatch.readOut(post, exposure, readout);
        });
      }),
      "hand out RAW": enqueueActions((args) => {
        const { context: { exposure, cancelReason }, event, enqueue, self } = args;
        if (event.type !== "READ_OUT") return;
        const { frameNumber, readout } = event;
        enqueue.assign({ exposure: undefined, lossesInARow: 0 });
        dispatch.readOut(postFrom(args, cameraId), exposure!, readout, cancelReason);
        driver.recent.note(exposure!, readout);
        enqueue(() => {
          if (!feedsThreeA(exposure!.frame)) return;
          clock.takes(STATISTICS_NS, driver.statistics.measure(exposure!, readout)).then(
            (statistics) => {
              if (self.getSnapshot().status !== "active") return;
              self.send({ type: "MEASURED", frameNumber, statistics: statistics ?? null });
            },
          );
        });
      }),
      "give up exposure": enqueueActions((args) => {
        const { context, event, enqueue } = args;
        const { frame } = context.exposure!;
        const isLoss = event.type === "READOUT_FAILED";
        timer.abandon();
        enqueue.assign({
          exposure: undefined,
          unreported: noting(context, frame.frameNumber, null),
          lossesInARow: context.lossesInARow + Number(isLoss),
        });
        dispatch.lost(
          postFrom(args, cameraId),
          frame,
          isLoss ? event.reason : context.cancelReason!,
        );
      }),
      "invite queue": enqueueActions((args) => {
        const post = postFrom(args, cameraId);
        const { unreported } = args.context;
        const isDue = unreported.length >= STATISTICS_LAG;
        const { frameNumber, statistics } = unreported[0] ?? {};
        args.enqueue.assign({ hasInvitedQueue: true, unreported: unreported.slice(Number(isDue)) });
        for (const routine of isDue && statistics ? ["ae", "af", "awb"] as const : []) {
          post(routine, { type: "STATISTICS", frameNumber, statistics: statistics! });
        }
        post("queue", { type: "SENSOR_READY" });
      }),
      "drop waiting frame": enqueueActions((args) => {
        const { context: { next }, event } = args;
        if (event.type !== "CANCEL") return;
        const { reason } = event;
        args.enqueue.assign({ next: undefined, cancelReason: reason });
        if (next) failRequest(postFrom(args, cameraId), next, reason);
      }),
      "fail device": enqueueActions((args) => {
        const error = fatalErrorOf(args.context, args.event) ??
          injectedFatalError(args.context.next!)!;
        postFrom(args, cameraId)("device", { type: "FATAL_ERROR", error });
      }),
    },
  }).createMachine({
    id: "sensor",
    context: { unreported: [], hasInvitedQueue: true, lossesInARow: 0 },
    initial: "idle",
    always: { guard: "3A can decide the next frame", actions: "invite queue" },
    on: {
      EXPOSE: { actions: assign(({ event }) => ({ next: event.frame, hasInvitedQueue: false })) },
      ZOOM: {
        actions: assign(({ context: { next, exposure }, event }) =>
          next ? { next: withLateZoom(next, event.frame) } : {
            exposure: exposure &&
              { ...exposure, frame: withLateZoom(exposure.frame, event.frame) },
          }
        ),
      },
      MEASURED: {
        actions: assign(({ context, event }) => ({
          unreported: noting(context, event.frameNumber, event.statistics),
        })),
      },
      CANCEL: { actions: "drop waiting frame" },
    },
    states: {
      idle: {
        always: [
          { guard: "the waiting frame is fatal", target: "dead", actions: "fail device" },
          { guard: "a past frame will do", actions: "hand out past RAW" },
          { guard: "a frame is waiting", target: "exposing" },
        ],
      },
      exposing: {
        entry: "start exposure",
        initial: "wanted",
        on: {
          READ_OUT: { target: "idle", actions: "hand out RAW" },
          READOUT_FAILED: [
            {
              guard: "the loss is fatal",
              target: "dead",
              actions: ["fail device", "give up exposure"],
            },
            { target: "idle", actions: "give up exposure" },
          ],
        },
        states: {
          wanted: { on: { CANCEL: { target: "cancelled", actions: "drop waiting frame" } } },
          cancelled: {
            after: { [FLUSH_GRACE_MS]: { target: "#sensor.idle", actions: "give up exposure" } },
          },
        },
      },
      dead: {},
    },
  });
}
