// The steps of a script once they have been checked, ready to be carried out.

import type { RequestTemplate } from "../../hal/captures.ts";
import type { DeviceState } from "../../hal/device_state.ts";
import type { Fault, Quirks } from "../../hal/faults.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Stream } from "../../hal/streams.ts";
import type { SceneOptions } from "../../sensors/simulated/scene.ts";

export interface CaptureStep {
  readonly kind: "capture";
  /** Among the script's steps, to find its place by. */
  readonly index: number;
  readonly streamIds: readonly number[];
  readonly count: number;
  readonly template: RequestTemplate;
  /** Only the step's own. A copy of the template for each step would fill memory. */
  readonly settings: Metadata;
  readonly physicalSettings?: Readonly<Record<string, Metadata>>;
  readonly until?: Metadata;
  readonly save: "none" | "last" | "all";
  /** How many requests go in one call. */
  readonly batchSize: number;
}

export interface ReprocessStep {
  readonly kind: "reprocess";
  /** Among the script's steps, to find its place by. */
  readonly index: number;
  /** Default: the last that has `stream`. */
  readonly frame?: number;
  /** The stream that the input was captured on. */
  readonly stream: number;
  readonly streamIds: readonly number[];
  /** Laid over the frame's result. */
  readonly settings: Metadata;
  readonly save: CaptureStep["save"];
}

/** The one fault that is the client's: an acquire fence that signals late, or never. */
export interface LateFenceStep {
  readonly kind: "fence";
  readonly stream?: number;
  readonly ms?: number;
}

export type Step =
  | CaptureStep
  | ReprocessStep
  | { readonly kind: "scene"; readonly change: SceneOptions }
  | { readonly kind: "configure"; readonly streams: readonly Stream[] }
  | { readonly kind: "fault"; readonly fault: Fault }
  | LateFenceStep
  | { readonly kind: "quirks"; readonly change: Quirks }
  | { readonly kind: "offline"; readonly streamIds: readonly number[] }
  | { readonly kind: "deviceState"; readonly states: readonly DeviceState[] }
  | { readonly kind: "flush" };
