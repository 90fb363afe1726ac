// Checks every step of a script against its camera before any runs, so a mistake in the last step
// costs no time and leaves no files.

import { dirname, isAbsolute, join } from "node:path";
import type { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { hasCapability, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { physicalIdsOf } from "../../hal/characteristics/physical_ids.ts";
import { REPROCESS_CONTROLS } from "../../hal/characteristics/pipeline.ts";
import { illegalArgument, inContext, messageOf } from "../../hal/errors.ts";
import { checkDelay, checkFault, checkQuirks, type Fault, type Quirks } from "../../hal/faults.ts";
import { sameSize, sizeText } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { Stream } from "../../hal/streams.ts";
import { checkCapturable, reprocessedFormatsOf } from "../../requests/request_buffers.ts";
import { highSpeedRangeFor } from "../../requests/settings/setting_overrides.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import { suitsOffline } from "../../requests/streams/stream_buffers.ts";
import { checkConfiguration } from "../../requests/streams/stream_rules.ts";
import {
  isBuiltInScene,
  loadSceneChange,
  type SceneOptions,
} from "../../sensors/simulated/scene.ts";
import type { Device } from "../trace/trace.ts";
import { checkLensSettings, settingsOver } from "../user_settings.ts";
import type { Document, Path } from "./document.ts";
import type { Script } from "./schema.ts";
import type { LateFenceStep, Step } from "./steps.ts";

export interface LoadedScript {
  readonly path: string;
  readonly document: Document;
  readonly script: Script;
}

const NO_STREAMS = "no streams are configured since the switch to offline; add a configure step";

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
  provider: CameraProvider,
  hasScene: boolean,
): Promise<Step[]> {
  const lenses = physicalIdsOf(device.characteristics)
    .map((id) => [id, provider.getCameraCharacteristics(id)] as const);
  const traits = traitsOf(device.characteristics, new Map(lenses));
  let configured: ConfiguredStream[] = [];
  const outputs = () => configured.filter(({ streamType }) => streamType !== "INPUT");
  /** The frame numbers that each step so far may take. They are not exact after an `until`. */
  const captured: { first: number; last: number; streams: ConfiguredStream[] }[] = [];
  const next = { least: 0, most: 0 };

  function outputsNamed(streamIds: readonly number[], place: string): ConfiguredStream[] {
    if (new Set(streamIds).size < streamIds.length) {
      throw illegalArgument(`${place}: a stream is named twice`);
    }
    return streamIds.map((id) => {
      const stream = outputs().find((output) => output.id === id);
      if (stream) return stream;
      const cause = configured.some((input) => input.id === id)
        ? "is an input"
        : "is not configured";
      throw illegalArgument(
        `${place}: stream ${id} ${cause}; the streams are ${
          outputs().map(({ id }) => id).join(", ")
        }`,
      );
    });
  }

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
    const streamIds = step.streams ?? outputs().map(({ id }) => id);
    const streams = outputsNamed(streamIds, document.placeOf(at("streams")));
    const refuse = (field: string, cause: string) =>
      illegalArgument(`${document.placeOf(at(field))}: ${cause}`);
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
    if (streams.length === 0) throw illegalArgument(`${document.placeOf(at())}: ${NO_STREAMS}`);
    inContext(document.placeOf(at()), () => checkCapturable(streams, settings, traits));
    const physicalSettings = step.physicalSettings && Object.fromEntries(
      Object.entries(step.physicalSettings).map(([id, json]) => {
        const own = readMetadata(json, at("physicalSettings", id), document);
        inContext(
          document.placeOf(at("physicalSettings", id)),
          () => checkLensSettings(device, id, own, streams),
        );
        return [id, own];
      }),
    );
    const { highSpeed } = streams[0];
    const fps = inContext(
      document.placeOf(at("settings")),
      () => highSpeedRangeFor(settings, traits, highSpeed.map(({ fps }) => fps)),
    );
    const batchSize = highSpeed.find((offer) => offer.fps === fps)?.maxBatch ?? 1;
    captured.push({ first: next.least, last: next.most + step.count - 1, streams });
    next.least += until ? 1 : step.count;
    next.most += step.count;
    return {
      ...step,
      kind: "capture",
      place: document.placeOf(at()),
      streamIds,
      settings,
      physicalSettings,
      until,
      batchSize,
    };
  }

  function reprocess(step: NonNullable<Script["steps"][number]["reprocess"]>, index: number): Step {
    const at = (...rest: string[]) => ["steps", index, "reprocess", ...rest];
    const refuse = (field: string, cause: string) =>
      illegalArgument(`${document.placeOf(at(field))}: ${cause}`);
    const input = configured.find(({ streamType }) => streamType !== "OUTPUT");
    if (!input) {
      throw refuse("stream", "no stream is configured with streamType INPUT or BIDIRECTIONAL");
    }
    const { frame } = step;
    const source = captured.filter(({ first, last }) =>
      frame === undefined || (first <= frame && frame <= last)
    )
      .flatMap(({ streams }) => streams)
      .findLast((stream) =>
        (step.stream ?? stream.id) === stream.id && stream.format === input.format &&
        sameSize(stream, input)
      );
    if (!source) {
      const which = frame === undefined ? "no earlier frame has a" : `frame ${frame} has no`;
      throw refuse(
        "frame",
        `${which} ${sizeText(input)} ${input.format} buffer${
          step.stream === undefined ? "" : ` of stream ${step.stream}`
        }`,
      );
    }
    const formats = reprocessedFormatsOf(input, traits);
    const canTake = ({ format, offer, physicalCameraId }: ConfiguredStream) =>
      formats.includes(format) && !offer.isDepth && !physicalCameraId;
    const streamIds = step.streams ??
      outputs().filter((stream) => canTake(stream) && stream.id !== source.id).map(({ id }) => id);
    if (
      streamIds.length === 0 ||
      !outputsNamed(streamIds, document.placeOf(at("streams"))).every(canTake)
    ) {
      throw refuse(
        "streams",
        `${input.format} is reprocessed into streams of ${formats.join(" or ")}`,
      );
    }
    const settings = readMetadata(step.settings, at("settings"), document);
    for (const key of settings.keys().filter((key) => !REPROCESS_CONTROLS.includes(key))) {
      throw refuse("settings", `${key} has no effect on reprocessing`);
    }
    inContext(document.placeOf(at("settings")), () => settingsOver(device, "PREVIEW", settings));
    next.least++;
    next.most++;
    return {
      ...step,
      kind: "reprocess",
      place: document.placeOf(at()),
      stream: source.id,
      streamIds,
      settings,
    };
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
    const ids = outputs().map(({ id }) => id);
    if (written.kind !== "fence") {
      checkFault(written, ids);
      return { kind: "fault", fault: written };
    }
    checkDelay("ms", written.ms);
    checkFault({ kind: "buffer", stream: written.stream }, ids);
    return written;
  }

  function offline(streamIds: readonly number[], place: string): Step {
    const refuse = (cause: string) => illegalArgument(`${place}: ${cause}`);
    if (!hasCapability(device.characteristics, "OFFLINE_PROCESSING")) {
      throw refuse(`camera ${device.id} has no OFFLINE_PROCESSING`);
    }
    if (configured.length === 0) throw refuse(NO_STREAMS);
    for (const stream of outputsNamed(streamIds, place)) {
      if (!suitsOffline(stream)) throw refuse(`stream ${stream.id} cannot go offline`);
    }
    configured = [];
    return { kind: "offline", streamIds };
  }

  function quirks(change: Quirks, place: string): Step {
    inContext(place, () => checkQuirks(change));
    return { kind: "quirks", change };
  }

  const steps = [configure(script.streams, document.placeOf(["streams"]))];
  for (const [index, step] of script.steps.entries()) {
    const place = () => document.placeOf(["steps", index]);
    if (step.capture) steps.push(capture(step.capture, index));
    else if (step.reprocess) steps.push(reprocess(step.reprocess, index));
    else if (step.scene) steps.push(await scene(step.scene, place()));
    else if (step.fault) steps.push(inContext(place(), () => fault(step.fault!)));
    else if (step.quirks) steps.push(quirks(step.quirks, place()));
    else if (step.configure) steps.push(configure(step.configure, place()));
    else if (step.offline) steps.push(offline(step.offline, place()));
    else if (step.deviceState) steps.push({ kind: "deviceState", states: step.deviceState });
    else steps.push({ kind: "flush" });
  }
  return steps;
}
