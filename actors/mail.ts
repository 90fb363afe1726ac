// Every message between one camera's actors. Those about a frame carry its number.

import type { AnyActorRef } from "../deps/xstate.ts";
import type { Fence } from "../hal/buffers/fence.ts";
import type { PhysicalCameraMetadata } from "../hal/captures.ts";
import type { HalError } from "../hal/errors.ts";
import type { Size } from "../hal/geometry.ts";
import type { Metadata } from "../hal/metadata/metadata.ts";
import type { Isp } from "../imaging/isp/isp.ts";
import type { HeapImage, View } from "../imaging/isp/isp_settings.ts";
import type { FillOrder } from "../requests/plan/fill_order.ts";
import type {
  Decisions,
  Frame,
  PlannedFrame,
  SeenFace,
  Statistics,
} from "../requests/plan/frames.ts";
import type { Controls } from "../requests/settings/controls.ts";

type About<Type extends string, Body = unknown> = { type: Type; frameNumber: number } & Body;

type Cancel = { type: "CANCEL"; reason: string };

/** A frame to look for faces in. */
export interface FaceSearch {
  /** Makes the picture. */
  render(isp: Isp, target: HeapImage): Promise<void>;
  readonly size: Size;
  /** What the picture shows, in shares of the camera's own active array. */
  readonly shown: View;
  /** Lets go of the frame. */
  readonly release: () => void;
}

/** What 3A is told of a request. It holds nothing of the scene. */
export interface RoutineRequest {
  readonly frameNumber: number;
  readonly controls: Controls;
  readonly minDurationNs: number;
  /** For AWB, what AE decided for this frame. */
  readonly ae?: Decisions["ae"];
}

export type RoutineMail =
  | About<"STATISTICS", { statistics: Statistics }>
  | About<"REQUEST", RoutineRequest>;

export type QueueMail =
  | About<"REQUEST", { frame: Frame }>
  | { type: "SENSOR_READY" }
  | About<"DECISION", { decision: Partial<Decisions> }>
  | About<"FACES", { faces: readonly SeenFace[]; failure?: string }>
  | { type: "FORGET_FACES" }
  | About<"BUFFER_RETURNED", { streamId: number; bufferId: number }>
  | Cancel;

export type SensorMail =
  | About<"EXPOSE", { frame: PlannedFrame }>
  /** This request's zoom overrides that of the newest frame that the sensor has. */
  | About<"ZOOM", { frame: Frame }>
  | Cancel;

export type ReprocessMail = About<"REPROCESS", { frame: Frame }> | Cancel;

export type FaceMail = About<"LOOK", { search: FaceSearch }>;

export type StreamMail = About<"FILL", { order: FillOrder }> | Cancel;

export type ResultsMail =
  | About<"EXPECT", Pick<Frame, "outputs" | "input">>
  | About<"SHUTTER", { timestamp: bigint }>
  | About<
    "METADATA",
    { result: Metadata; physical?: readonly PhysicalCameraMetadata[]; isFinal: boolean }
  >
  | About<"BUFFER_FILLED", { streamId: number; releaseFence: Fence | null }>
  | About<"BUFFER_FAILED", { streamId: number; reason: string; releaseFence: Fence | null }>
  | About<"METADATA_FAILED", { reason: string }>
  | About<"REQUEST_FAILED", { reason: string }>
  | { type: "REPORT_IF_EMPTY" }
  /** Asks to hear once nothing is owed but buffers of these streams, and the inputs behind them. */
  | { type: "REPORT_IF_ONLY"; streamIds: readonly number[] }
  /** An offline session now owes it all. */
  | { type: "FORGET" };

export type DeviceMail = { type: "DRAINED" } | { type: "ONLY_KEPT_ARE_LEFT" } | {
  type: "FATAL_ERROR";
  error: HalError;
};

interface Mailboxes {
  device: DeviceMail;
  queue: QueueMail;
  ae: RoutineMail;
  af: RoutineMail;
  awb: RoutineMail;
  sensor: SensorMail;
  faces: FaceMail;
  reprocess: ReprocessMail;
  results: ResultsMail;
  [stream: `stream${number}`]: StreamMail;
}

export type ActorName = keyof Mailboxes;

/** An actor's id in the provider's system, which all cameras share. */
export function addressOf(cameraId: string, name: string): string {
  return `camera${cameraId}/${name}`;
}

/** The part of an `enqueueActions` argument that sending needs. */
export interface Sender {
  readonly system: { get(id: string): AnyActorRef | undefined };
  readonly enqueue: { sendTo(to: AnyActorRef, event: { type: string }): void };
}

export type Post = <Name extends ActorName>(name: Name, mail: Mailboxes[Name]) => void;

/** Sends to the camera's other actors by name, with the message checked against the mailbox. */
export function postFrom({ system, enqueue }: Sender, cameraId: string): Post {
  return (name, mail) => {
    // One that has thrown is gone, and XState would deliver its mail to the sender.
    const actor = system.get(addressOf(cameraId, name));
    if (actor) enqueue.sendTo(actor, mail);
  };
}
