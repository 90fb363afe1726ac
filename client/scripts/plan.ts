// Checks every step of a script against its camera before any runs, so a mistake in the last step
// costs no time and leaves no files.

import type { CameraProvider } from "../../actors/provider/camera_provider.ts";
import type { RequestTemplate } from "../../hal/captures.ts";
import { hasCapability, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import { physicalIdsOf } from "../../hal/characteristics/physical_ids.ts";
import { REPROCESS_CONTROLS } from "../../hal/characteristics/pipeline.ts";
import { illegalArgument } from "../../hal/errors.ts";
import { checkDelay, checkFault, checkQuirks, type Fault, type Quirks } from "../../hal/faults.ts";
import { sizeText } from "../../hal/geometry.ts";
import { Metadata } from "../../hal/metadata/metadata.ts";
import type { Stream } from "../../hal/streams.ts";
import { checkCapturable, reprocessedFormatsOf } from "../../requests/request_buffers.ts";
import { highSpeedRangeFor } from "../../requests/settings/setting_overrides.ts";
import type { ConfiguredStream } from "../../requests/streams/configured_stream.ts";
import { suitsOffline } from "../../requests/streams/stream_buffers.ts";
import { checkConfiguration } from "../../requests/streams/stream_rules.ts";
import type { SceneOptions } from "../../sensors/simulated/scene.ts";
import type { Device } from "../trace/trace.ts";
import { checkLensSettings, settingsOver } from "../user_settings.ts";
import { CapturedStreams } from "./captured_streams.ts";
import { atPlace, mistakeAt, type Places } from "./document.ts";
import { pauseAfterStep } from "./pauses.ts";
import { SceneSteps } from "./scene_steps.ts";
import type { Script, WrittenStep } from "./schema.ts";
import { sceneBesideScript } from "./script_paths.ts";
import type { LateFenceStep, Step } from "./steps.ts";
import type { Path } from "./syntax.ts";

export interface LoadedScript {
  readonly path: string;
  readonly places: Places;
  readonly script: Script;
}

const MAX_REMEMBERED_SETTINGS = 1024;
const NO_STREAMS = "no streams are configured since the switch to offline; add a configure step";

const NO_SETTINGS = new Metadata();

function readMetadata(json: Record<string, unknown>, path: Path, places: Places): Metadata {
  const count = Object.keys(json).length;
  if (count === 0) return NO_SETTINGS;
  try {
    const whole = Metadata.fromJSON(json);
    if (whole.size === count) return whole;
  } catch { /* It is read again key by key, so that the mistake is placed on its own line. */ }
  return Object.keys(json).reduce(
    (all, key) =>
      atPlace(places, [...path, key], () => {
        const more = all.with(Metadata.fromJSON({ [key]: json[key] }));
        if (more.size === all.size) throw illegalArgument(`${key} is given twice`);
        return more;
      }),
    NO_SETTINGS,
  );
}

export async function planSteps(
  { path, places, script }: LoadedScript,
  device: Device,
  provider: CameraProvider,
  hasScene: boolean,
  signal?: AbortSignal,
): Promise<Step[]> {
  const lenses = physicalIdsOf(device.characteristics)
    .map((id) => [id, provider.getCameraCharacteristics(id)] as const);
  const traits = traitsOf(device.characteristics, new Map(lenses));
  let configured: ConfiguredStream[] = [];
  const outputs = () => configured.filter(({ streamType }) => streamType !== "INPUT");
  const captured = new CapturedStreams();
  /** The next frame number. It is not exact after an `until`. */
  const next = { least: 0, most: 0 };

  const checkedSettings = new Map<string, Metadata>();
  /** Long scripts repeat their settings, and checking them is most of the work. */
  function fullSettings(template: RequestTemplate, own: Metadata, where: Path): Metadata {
    const key = template + JSON.stringify(own);
    const settings = checkedSettings.get(key) ??
      atPlace(places, where, () => settingsOver(device, template, own));
    if (checkedSettings.size === MAX_REMEMBERED_SETTINGS) checkedSettings.clear();
    checkedSettings.set(key, settings);
    return settings;
  }

  function outputsNamed(streamIds: readonly number[], where: Path): ConfiguredStream[] {
    if (new Set(streamIds).size < streamIds.length) {
      throw mistakeAt(places, where, "a stream is named twice");
    }
    return streamIds.map((id) => {
      const stream = outputs().find((output) => output.id === id);
      if (stream) return stream;
      const cause = configured.some((input) => input.id === id)
        ? "is an input"
        : "is not configured";
      throw mistakeAt(
        places,
        where,
        `stream ${id} ${cause}; the streams are ${outputs().map(({ id }) => id).join(", ")}`,
      );
    });
  }

  function configure(streams: readonly Stream[], where: Path): Step {
    const { operationMode } = script;
    configured = atPlace(
      places,
      where,
      () => checkConfiguration({ streams, operationMode }, traits, configured),
    );
    return { kind: "configure", streams };
  }

  function capture(step: NonNullable<WrittenStep["capture"]>, index: number): Step {
    const at = (...rest: string[]) => ["steps", index, "capture", ...rest];
    const streamIds = step.streams ?? outputs().map(({ id }) => id);
    const streams = outputsNamed(streamIds, at("streams"));
    const refuse = (field: string, cause: string) => mistakeAt(places, at(field), cause);
    const until = step.until && readMetadata(step.until, at("until"), places);
    for (
      const key of until?.keys().filter((key) => !traits.resultKeys.includes(key)) ?? []
    ) {
      throw refuse("until", `${key} is never in this camera's results`);
    }
    const own = readMetadata(step.settings, at("settings"), places);
    const settings = fullSettings(step.template, own, at("settings"));
    if (streams.length === 0) throw mistakeAt(places, at(), NO_STREAMS);
    atPlace(places, at(), () => checkCapturable(streams, settings, traits));
    const physicalSettings = step.physicalSettings && Object.fromEntries(
      Object.entries(step.physicalSettings).map(([id, json]) => {
        const own = readMetadata(json, at("physicalSettings", id), places);
        atPlace(
          places,
          at("physicalSettings", id),
          () => checkLensSettings(device, id, own, streams),
        );
        return [id, own];
      }),
    );
    const { highSpeed } = streams[0];
    const fps = atPlace(
      places,
      at("settings"),
      () => highSpeedRangeFor(settings, traits, highSpeed.map(({ fps }) => fps)),
    );
    const batchSize = highSpeed.find((offer) => offer.fps === fps)?.maxBatch ?? 1;
    captured.add(next.least, next.most + step.count - 1, streams);
    next.least += until ? 1 : step.count;
    next.most += step.count;
    return {
      kind: "capture",
      index,
      streamIds,
      count: step.count,
      template: step.template,
      settings: own,
      save: step.save,
      physicalSettings,
      until,
      batchSize,
    };
  }

  function reprocess(step: NonNullable<WrittenStep["reprocess"]>, index: number): Step {
    const at = (...rest: string[]) => ["steps", index, "reprocess", ...rest];
    const refuse = (field: string, cause: string) => mistakeAt(places, at(field), cause);
    const input = configured.find(({ streamType }) => streamType !== "OUTPUT");
    if (!input) {
      throw refuse("stream", "no stream is configured with streamType INPUT or BIDIRECTIONAL");
    }
    const { frame } = step;
    const source = captured.sourceFor(input, frame, step.stream);
    if (source === undefined) {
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
      outputs().filter((stream) => canTake(stream) && stream.id !== source).map(({ id }) => id);
    if (
      streamIds.length === 0 ||
      !outputsNamed(streamIds, at("streams")).every(canTake)
    ) {
      throw refuse(
        "streams",
        `${input.format} is reprocessed into streams of ${formats.join(" or ")}`,
      );
    }
    const settings = readMetadata(step.settings, at("settings"), places);
    for (const key of settings.keys().filter((key) => !REPROCESS_CONTROLS.includes(key))) {
      throw refuse("settings", `${key} has no effect on reprocessing`);
    }
    fullSettings("PREVIEW", settings, at("settings"));
    next.least++;
    next.most++;
    return {
      kind: "reprocess",
      index,
      frame,
      stream: source,
      streamIds,
      settings,
      save: step.save,
    };
  }

  const scenes = new SceneSteps();
  async function scene(written: SceneOptions, where: Path): Promise<Step> {
    if (!hasScene) throw mistakeAt(places, where, "only a simulated camera has a scene");
    const change = await scenes.check(
      atPlace(places, where, () => sceneBesideScript(path, written)),
    )
      .catch((error) => Promise.reject(mistakeAt(places, where, error)));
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

  function offline(streamIds: readonly number[], where: Path): Step {
    const refuse = (cause: string) => mistakeAt(places, where, cause);
    if (!hasCapability(device.characteristics, "OFFLINE_PROCESSING")) {
      throw refuse(`camera ${device.id} has no OFFLINE_PROCESSING`);
    }
    if (configured.length === 0) throw refuse(NO_STREAMS);
    for (const stream of outputsNamed(streamIds, where)) {
      if (!suitsOffline(stream)) throw refuse(`stream ${stream.id} cannot go offline`);
    }
    configured = [];
    return { kind: "offline", streamIds };
  }

  function quirks(change: Quirks, where: Path): Step {
    atPlace(places, where, () => checkQuirks(change));
    return { kind: "quirks", change };
  }

  const steps = [configure(script.streams, ["streams"])];
  for (const [index, step] of script.steps.entries()) {
    const where = ["steps", index];
    if (step.capture) steps.push(capture(step.capture, index));
    else if (step.reprocess) steps.push(reprocess(step.reprocess, index));
    else if (step.scene) steps.push(await scene(step.scene, where));
    else if (step.fault) steps.push(atPlace(places, where, () => fault(step.fault!)));
    else if (step.quirks) steps.push(quirks(step.quirks, where));
    else if (step.configure) steps.push(configure(step.configure, where));
    else if (step.offline) steps.push(offline(step.offline, where));
    else if (step.deviceState) steps.push({ kind: "deviceState", states: step.deviceState });
    else steps.push({ kind: "flush" });
    await pauseAfterStep(index, signal);
  }
  return steps;
}
