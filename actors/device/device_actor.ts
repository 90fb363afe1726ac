// The life cycle chart with its effects: it owns one camera's other actors, and routes calls to them.

import { type AnyStateMachine, enqueueActions } from "../../deps/xstate.ts";
import type { HalError } from "../../hal/errors.ts";
import { type DeviceCause, deviceChart } from "../../machines/device_chart.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { Frame } from "../../requests/plan/frames.ts";
import { faceMachine } from "../faces/face_actor.ts";
import { failRequest } from "../frame_dispatch.ts";
import { type ActorName, addressOf, type Post, postFrom, type Sender } from "../mail.ts";
import type { Handover } from "../offline/offline_actor.ts";
import type { OfflineSession } from "../offline/offline_session.ts";
import { requestQueueMachine } from "../queue/queue_actor.ts";
import { reprocessMachine } from "../reprocess/reprocess_actor.ts";
import type { ResultDelivery } from "../results/result_delivery.ts";
import { resultsMachine } from "../results/results_actor.ts";
import { streamMachine } from "../stream/stream_actor.ts";
import { aeRoutine } from "../three_a/ae.ts";
import { afRoutine } from "../three_a/af.ts";
import { awbRoutine } from "../three_a/awb.ts";
import { delegatedAe, delegatedAf, delegatedAwb } from "../three_a/delegated.ts";
import { routineMachine } from "../three_a/routine.ts";
import type { DeviceResources } from "./device_resources.ts";
import type { PendingCalls } from "./pending_calls.ts";

/** The chart's events, with what the effects need. */
export type DeviceEvent =
  | Exclude<DeviceCause, { type: "CONFIGURED" | "REQUEST" | "SWITCH_TO_OFFLINE" | "FATAL_ERROR" }>
  | { type: "SWITCH_TO_OFFLINE"; streamIds: readonly number[] }
  | { type: "CONFIGURED"; streamIds: readonly number[] }
  | { type: "REQUEST"; frameNumber: number; frames: readonly Frame[] }
  | { type: "FATAL_ERROR"; error: HalError };

export interface DeviceContext {
  readonly streamIds?: readonly number[];
  /** Those of them that are going offline. */
  readonly keptIds?: readonly number[];
  readonly fatalError?: HalError;
}

type Args<Type = DeviceEvent["type"]> = Sender & {
  readonly context: DeviceContext;
  readonly self: { send(event: DeviceEvent): void };
  readonly event: Extract<DeviceEvent, { type: Type }>;
  readonly enqueue: {
    (effect: () => void): void;
    assign(change: DeviceContext): void;
    spawnChild(logic: AnyStateMachine, options: { id: string; systemId: string }): void;
    stopChild(id: string): void;
  };
};

const NONE: readonly number[] = [];
const CANCEL_REASONS = { FLUSH: "the device was flushed", CLOSE: "the device was closed" };

/** What the device's actor works through. */
export interface DeviceParts {
  readonly resources: DeviceResources;
  readonly delivery: ResultDelivery;
  readonly calls: PendingCalls;
  startOffline(handover: Handover): OfflineSession;
}

export function deviceMachine(
  camera: OpenCamera,
  { resources, delivery, calls, startOffline }: DeviceParts,
): AnyStateMachine {
  const { cameraId } = camera;
  const reprocesses = camera.sensorConfigs.some(({ physicalId, traits }) =>
    !physicalId && traits.inputs.length > 0
  );
  // The chart knows nothing of contexts or payloads, so the effects bring their own types.
  const effect = <Type extends DeviceEvent["type"]>(body: (args: Args<Type>) => void) =>
    enqueueActions((args) => body(args as unknown as Args<Type>)) as never;
  const takingRequests = (take: (post: Post, frame: Frame) => void) =>
    effect<"REQUEST">((args) => {
      const post = postFrom(args, cameraId);
      for (const { frameNumber, outputs, input } of args.event.frames) {
        post("results", { type: "EXPECT", frameNumber, outputs, input });
      }
      for (const frame of args.event.frames) {
        take(post, frame);
      }
    });
  const spawn = ({ enqueue }: Args, name: ActorName, logic: AnyStateMachine) =>
    enqueue.spawnChild(logic, { id: name, systemId: addressOf(cameraId, name) });

  function keepStreams(args: Args, streamIds: readonly number[], goingOffline = NONE): void {
    const before = args.context.streamIds ?? [];
    for (const id of before.filter((id) => !streamIds.includes(id))) {
      if (!goingOffline.includes(id)) resources.freeFiller(id);
      args.enqueue.stopChild(`stream${id}`);
    }
    for (const id of streamIds.filter((id) => !before.includes(id))) {
      spawn(args, `stream${id}`, streamMachine(camera, resources.addFiller(id)));
    }
    args.enqueue.assign({ streamIds });
  }

  return deviceChart.provide({
    guards: {
      "has streams": ({ context }) => (context as DeviceContext).streamIds !== undefined,
      "has failed": ({ context }) => (context as DeviceContext).fatalError !== undefined,
    },
    actions: {
      "start pipeline": effect((args) => {
        spawn(
          args,
          "queue",
          requestQueueMachine(camera, (frameNumber) => calls.requestAdmitted(frameNumber)),
        );
        const routines = camera.traits.hasOwnIsp
          ? [delegatedAe, delegatedAf, delegatedAwb]
          : [aeRoutine(camera), afRoutine(camera), awbRoutine(camera)];
        for (const routine of routines) {
          spawn(args, routine.name, routineMachine(routine as never, cameraId));
        }
        spawn(args, "sensor", resources.sensor.machine);
        spawn(args, "faces", faceMachine(camera, resources.faceFinder));
        if (reprocesses) spawn(args, "reprocess", reprocessMachine(camera));
        spawn(args, "results", resultsMachine(camera, delivery));
      }),
      "replace streams": effect<"CONFIGURED">((args) => {
        if (args.context.streamIds) postFrom(args, cameraId)("queue", { type: "FORGET_FACES" });
        keepStreams(args, args.event.streamIds);
      }),
      "release": effect((args) => {
        keepStreams(args, []);
        args.enqueue(async () => {
          await resources.release();
          args.self.send({ type: "RELEASED" });
        });
      }),
      "queue request": takingRequests((post, frame) =>
        post("queue", { type: "REQUEST", frameNumber: frame.frameNumber, frame })
      ),
      "fail request": takingRequests((post, frame) =>
        failRequest(post, frame, CANCEL_REASONS.FLUSH)
      ),
      "cancel requests": effect<"FLUSH" | "CLOSE" | "FATAL_ERROR">((args) => {
        const { context, event, enqueue } = args;
        const post = postFrom(args, cameraId);
        if (event.type === "FATAL_ERROR") enqueue.assign({ fatalError: event.error });
        const reason = event.type === "FATAL_ERROR"
          ? event.error.message
          : CANCEL_REASONS[event.type];
        // The queue first, or it would refill the sensor as that empties.
        post("queue", { type: "CANCEL", reason });
        post("sensor", { type: "CANCEL", reason });
        if (reprocesses) post("reprocess", { type: "CANCEL", reason });
        for (const id of context.streamIds ?? []) post(`stream${id}`, { type: "CANCEL", reason });
        post("results", { type: "REPORT_IF_EMPTY" });
      }),
      "finish other streams": effect<"SWITCH_TO_OFFLINE">((args) => {
        const { streamIds } = args.event;
        args.enqueue.assign({ keptIds: streamIds });
        postFrom(args, cameraId)("results", { type: "REPORT_IF_ONLY", streamIds });
      }),
      // The kept streams and the results actor stop here, and start again offline as they were.
      "hand over": effect((args) => {
        const contextOf = (name: ActorName) =>
          args.system.get(addressOf(cameraId, name))!.getSnapshot().context;
        const keptIds = args.context.keptIds!;
        const owed = contextOf("results");
        const streams = keptIds.map((id) => ({ id, orders: contextOf(`stream${id}`).orders }));
        keepStreams(args, [], keptIds);
        args.enqueue.assign({ streamIds: undefined, keptIds: undefined });
        postFrom(args, cameraId)("results", { type: "FORGET" });
        // In one step, so that whenever an actor throws, each buffer has exactly one owner.
        args.enqueue(() =>
          calls.wentOffline(startOffline({
            owed,
            debts: delivery.handOver(camera.traits),
            streams: streams.map((kept) => ({ ...kept, filler: resources.takeFiller(kept.id) })),
          }))
        );
      }),
      "end flush": () => calls.flushEnded(),
      "notify device error": ({ context }) =>
        delivery.failDevice((context as DeviceContext).fatalError!),
    },
  });
}
