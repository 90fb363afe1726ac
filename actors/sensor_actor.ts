// Keeps the frame rhythm: exposes one frame while the next is decided on, hands RAW to the streams, and
// gives 3A the statistics of the frame two back, never a later one, so that timing cannot change a result.

import { type AnyStateMachine, enqueueActions, setup } from "../deps/xstate.ts";
import { NS_PER_MS } from "../hal/clock.ts";
import { messageOf } from "../hal/errors.ts";
import { flatShading } from "../imaging/shading.ts";
import type { PlannedFrame, Statistics } from "./frames.ts";
import { type Post, postFrom, type SensorMail } from "./mail.ts";
import { earlyResult, finalResult } from "./result_metadata.ts";
import type { Rig } from "./rig.ts";
import type { Readout, SensorDriver } from "./sensor_driver.ts";

/** 3A decides on a frame from the statistics of the one this many exposures before it. */
export const STATISTICS_LAG = 2;
const STATISTICS_NS = 1 * NS_PER_MS;
/** A flush lets an exposure end if it has no longer than this to go. */
const FLUSH_GRACE_NS = 50 * NS_PER_MS;

interface Exposure {
  readonly frame: PlannedFrame;
  readonly timestampNs: number;
  /** When it ends by the clock. */
  readonly dueNs: number;
}

interface Context {
  /** Decided on, and waiting for the sensor. */
  readonly next?: PlannedFrame;
  /** The exposure under way, or else the last one. */
  readonly exposure?: Exposure;
  /** Exposures whose statistics 3A has not had. `null` where there will be none. */
  readonly unreported: readonly { frameNumber: number; statistics?: Statistics | null }[];
  readonly hasInvitedQueue: boolean;
}

type Event =
  | SensorMail
  | { type: "READ_OUT"; frameNumber: number; readout: Readout }
  | { type: "READOUT_FAILED"; frameNumber: number; reason: string }
  | { type: "MEASURED"; frameNumber: number; statistics: Statistics | null };

function failExposed(post: Post, { frameNumber, outputs }: PlannedFrame, reason: string): void {
  post("results", { type: "METADATA_FAILED", frameNumber, reason });
  for (const { stream: { id: streamId }, acquireFence: releaseFence } of outputs) {
    post("results", { type: "BUFFER_FAILED", frameNumber, streamId, reason, releaseFence });
  }
}

export function sensorMachine(rig: Rig, driver: SensorDriver): AnyStateMachine {
  const { cameraId, clock, module } = rig;
  const noShading = flatShading(module.shading.columns, module.shading.rows);
  let abandonExposure = () => {};

  function schedule(frame: PlannedFrame, last?: Exposure): Exposure {
    const [now, durationNs] = [clock.now(), frame.ae.frameDurationNs];
    const lastEndNs = last ? last.timestampNs + last.frame.ae.frameDurationNs : now;
    // Virtual frames follow one another with no gap, however slowly the client sends them.
    if (clock.kind === "virtual") return { frame, timestampNs: lastEndNs, dueNs: now + durationNs };
    // A timer that fires a little late does not move the frame; a real hold-up does.
    const onTimeNs = Math.max(Math.min(lastEndNs, now), frame.submittedNs);
    const timestampNs = now - onTimeNs < durationNs ? onTimeNs : now;
    return { frame, timestampNs, dueNs: timestampNs + durationNs };
  }

  function expose({ frame, dueNs }: Exposure, send: (event: Event) => void): void {
    const { frameNumber } = frame;
    let isAbandoned = false;
    const outcome = driver.capture(frame).then(
      (readout): Event => ({ type: "READ_OUT", frameNumber, readout }),
      (error): Event => ({ type: "READOUT_FAILED", frameNumber, reason: messageOf(error) }),
    );
    const cancelTimer = clock.schedule(dueNs - clock.now(), async () => {
      const event = await clock.takes(0, outcome);
      if (!isAbandoned) send(event);
    });
    abandonExposure = () => {
      isAbandoned = true;
      cancelTimer();
      outcome.then((event) => "readout" in event && event.readout.memory[Symbol.dispose]());
    };
  }

  const noting = (context: Context, frameNumber: number, statistics: Statistics | null) =>
    context.unreported.map((entry) =>
      entry.frameNumber === frameNumber ? { frameNumber, statistics } : entry
    );

  return setup({
    types: { context: {} as Context, events: {} as Event },
    guards: {
      "a frame is waiting": ({ context }) => context.next !== undefined,
      "3A can decide the next frame": ({ context: { next, unreported, hasInvitedQueue } }) =>
        !hasInvitedQueue && next === undefined &&
        (unreported.length < STATISTICS_LAG || unreported[0].statistics !== undefined),
      "exposure is long": ({ context }) => context.exposure!.dueNs - clock.now() > FLUSH_GRACE_NS,
    },
    actions: {
      "start exposure": enqueueActions((args) => {
        const { context, enqueue, self } = args;
        const exposure = schedule(context.next!, context.exposure);
        const { frameNumber } = exposure.frame;
        const post = postFrom(args, cameraId);
        const unreported = [...context.unreported, { frameNumber }];
        enqueue.assign({ next: undefined, exposure, unreported });
        enqueue(() => expose(exposure, self.send));
        post("results", { type: "SHUTTER", frameNumber, timestamp: BigInt(exposure.timestampNs) });
        const result = earlyResult(exposure.frame);
        post("results", { type: "METADATA", frameNumber, result, partialResult: 1 });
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
        if (next === undefined || event.type !== "CANCEL") return;
        args.enqueue.assign({ next: undefined });
        const [{ frameNumber }, { reason }] = [next, event];
        postFrom(args, cameraId)("results", { type: "REQUEST_FAILED", frameNumber, reason });
      }),
      "give up exposure": enqueueActions((args) => {
        const { context, event, enqueue } = args;
        const { frame } = context.exposure!;
        enqueue.assign({ unreported: noting(context, frame.frameNumber, null) });
        enqueue(() => abandonExposure());
        failExposed(postFrom(args, cameraId), frame, (event as { reason: string }).reason);
      }),
    },
  }).createMachine({
    id: "sensor",
    context: { unreported: [], hasInvitedQueue: true },
    initial: "idle",
    always: { guard: "3A can decide the next frame", actions: "invite queue" },
    on: {
      EXPOSE: {
        actions: enqueueActions(({ event, enqueue }) =>
          enqueue.assign({ next: event.frame, hasInvitedQueue: false })
        ),
      },
      MEASURED: {
        actions: enqueueActions(({ context, event, enqueue }) =>
          enqueue.assign({ unreported: noting(context, event.frameNumber, event.statistics) })
        ),
      },
    },
    states: {
      idle: { always: { guard: "a frame is waiting", target: "exposing" } },
      exposing: {
        entry: "start exposure",
        on: {
          CANCEL: [
            {
              guard: "exposure is long",
              target: "idle",
              actions: ["give up exposure", "drop waiting frame"],
            },
            { actions: "drop waiting frame" },
          ],
          READOUT_FAILED: { target: "idle", actions: "give up exposure" },
          READ_OUT: {
            target: "idle",
            actions: enqueueActions((args) => {
              const { context, event: { frameNumber, readout }, enqueue, self } = args;
              const { frame, timestampNs } = context.exposure!;
              const { controls: { settings, crop, curves }, ae, awb } = frame;
              const { raw, memory, report } = readout;
              const post = postFrom(args, cameraId);
              const shading = settings.get("android.shading.mode") === "OFF"
                ? noShading
                : module.shading;
              const timestamp = BigInt(timestampNs);
              const result = finalResult(rig, frame, { timestamp, report, shading });
              const isp = {
                gains: awb.gains,
                matrix: awb.matrix,
                boost: ae.boost / 100,
                shading,
                curves,
              };
              const early = earlyResult(frame);
              post("results", { type: "METADATA", frameNumber, result, partialResult: 2 });
              for (const output of frame.outputs) {
                const order = { frameNumber, output, raw, crop, isp, results: [early, result] };
                post(`stream${output.stream.id}`, {
                  type: "FILL",
                  frameNumber,
                  order: { ...order, releaseRaw: memory.hold() },
                });
              }
              enqueue(() => {
                clock.takes(STATISTICS_NS, driver.measure(frame, readout)).then((statistics) => {
                  if (self.getSnapshot().status !== "active") return;
                  self.send({ type: "MEASURED", frameNumber, statistics: statistics ?? null });
                });
                memory[Symbol.dispose]();
              });
            }),
          },
        },
      },
    },
  });
}
