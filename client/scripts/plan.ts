// Checks every step of a script against its camera before any runs, so a mistake in the last step
// costs no time and leaves no files.

import { dirname, isAbsolute, join } from "node:path";
import { checkConfiguration, type ConfiguredStream } from "../../actors/stream_rules.ts";
import { traitsOf } from "../../hal/camera_traits.ts";
import { illegalArgument, inContext, messageOf } from "../../hal/errors.ts";
import { checkDelay, checkFault, checkQuirks, type Fault, type Quirks } from "../../hal/faults.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { Stream } from "../../hal/streams.ts";
import {
  isBuiltInScene,
  loadSceneChange,
  type SceneOptions,
} from "../../sensors/simulated/scene.ts";
import type { Device } from "../trace.ts";
import { settingsOver } from "../user_settings.ts";
import type { Document, Path } from "./document.ts";
import type { Script } from "./schema.ts";

export interface CaptureStep {
  readonly kind: "capture";
  readonly place: string;
  readonly streamIds: readonly number[];
  readonly count: number;
  readonly settings: Metadata;
  readonly until?: Metadata;
  readonly save: "none" | "last" | "all";
}

/** The one fault that is the client's: an acquire fence that signals late, or never. */
export interface LateFenceStep {
  readonly kind: "fence";
  readonly stream?: number;
  readonly ms?: number;
}

export type Step =
  | CaptureStep
  | { readonly kind: "scene"; readonly change: SceneOptions }
  | { readonly kind: "configure"; readonly streams: readonly Stream[] }
  | { readonly kind: "fault"; readonly fault: Fault }
  | LateFenceStep
  | { readonly kind: "quirks"; readonly change: Quirks }
  | { readonly kind: "flush" };

export interface LoadedScript {
  readonly path: string;
  readonly document: Document;
  readonly script: Script;
}

export function besideScript(scriptPath: string, path: string): string {
  return isAbsolute(path) ? path : join(dirname(scriptPath), path);
}

export function sceneBesideScript(scriptPath: string, scene: SceneOptions): SceneOptions {
  const { source } = scene;
  if (source === undefined || isBuiltInScene(source)) return scene;
  return { ...scene, source: besideScript(scriptPath, source) };
}

/** Reads metadata key by key, so that a mistake is placed on its own line. */
function readMetadata(json: Record<string, unknown>, path: Path, { placeOf }: Document): Metadata {
  return Object.entries(json).reduce(
    (all, [key, value]) =>
      inContext(placeOf([...path, key]), () => {
        const more = all.with(Metadata.fromJSON({ [key]: value }));
        if (more.size === all.size) throw illegalArgument(`${key} is given twice`);
        return more;
      }),
    new Metadata(),
  );
}

export async function planSteps(
  { path, document, script }: LoadedScript,
  device: Device,
  hasScene: boolean,
): Promise<Step[]> {
  const traits = traitsOf(device.characteristics);
  let configured: ConfiguredStream[] = [];

  function configure(streams: readonly Stream[], place: string): Step {
    const { operationMode } = script;
    configured = inContext(
      place,
      () => checkConfiguration({ streams, operationMode }, traits, configured),
    );
    return { kind: "configure", streams };
  }

  function capture(step: NonNullable<Script["steps"][number]["capture"]>, index: number): Step {
    const at = (...rest: string[]) => ["steps", index, "capture", ...rest];
    const ids = configured.map(({ id }) => id);
    const streamIds = step.streams ?? ids;
    const refuse = (field: string, cause: string) =>
      illegalArgument(`${document.placeOf(at(field))}: ${cause}`);
    for (const id of streamIds.filter((id) => !ids.includes(id))) {
      throw refuse("streams", `stream ${id} is not configured; the streams are ${ids.join(", ")}`);
    }
    if (new Set(streamIds).size < streamIds.length) {
      throw refuse("streams", "a stream is named twice");
    }
    const until = step.until && readMetadata(step.until, at("until"), document);
    for (
      const key of until?.keys().filter((key) => !traits.resultKeys.includes(key)) ?? []
    ) {
      throw refuse("until", `${key} is never in this camera's results`);
    }
    const own = readMetadata(step.settings, at("settings"), document);
    const settings = inContext(
      document.placeOf(at("settings")),
      () => settingsOver(device, step.template, own),
    );
    return { ...step, kind: "capture", place: document.placeOf(at()), streamIds, settings, until };
  }

  const checkedSources = new Set<string | undefined>();
  async function scene(written: SceneOptions, place: string): Promise<Step> {
    if (!hasScene) throw illegalArgument(`${place}: only a simulated camera has a scene`);
    const change = sceneBesideScript(path, written);
    await loadSceneChange(
      checkedSources.has(change.source) ? { ...change, source: undefined } : change,
    )
      .catch((error) => Promise.reject(illegalArgument(`${place}: ${messageOf(error)}`, error)));
    checkedSources.add(change.source);
    return { kind: "scene", change };
  }

  function fault(written: Fault | LateFenceStep): Step {
    const ids = configured.map(({ id }) => id);
    if (written.kind !== "fence") {
      checkFault(written, ids);
      return { kind: "fault", fault: written };
    }
    checkDelay("ms", written.ms);
    checkFault({ kind: "buffer", stream: written.stream }, ids);
    return written;
  }

  function quirks(change: Quirks, place: string): Step {
    inContext(place, () => checkQuirks(change));
    return { kind: "quirks", change };
  }

  const steps = [configure(script.streams, document.placeOf(["streams"]))];
  for (const [index, step] of script.steps.entries()) {
    const place = () => document.placeOf(["steps", index]);
    if (step.capture) steps.push(capture(step.capture, index));
    else if (step.scene) steps.push(await scene(step.scene, place()));
    else if (step.fault) steps.push(inContext(place(), () => fault(step.fault!)));
    else if (step.quirks) steps.push(quirks(step.quirks, place()));
    else if (step.configure) steps.push(configure(step.configure, place()));
    else steps.push({ kind: "flush" });
  }
  return steps;
}
