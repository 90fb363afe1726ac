// Checks requests, and changes nothing unless all of a call is sound.

import { type BufferCache, type CaptureRequest, inputOf } from "../hal/captures.ts";
import { physicalKeysOf } from "../hal/characteristics/physical_ids.ts";
import type { DeviceState } from "../hal/device_state.ts";
import { illegalArgument, inContext, quote, refuseUnless } from "../hal/errors.ts";
import { checkFault, type Fault, type Quirks } from "../hal/faults.ts";
import { decodeMetadata } from "../hal/metadata/block.ts";
import { Metadata } from "../hal/metadata/metadata.ts";
import { MetadataQueue } from "../hal/metadata/metadata_queue.ts";
import type { Scene } from "../sensors/simulated/scene.ts";
import type { BufferLedger } from "./buffer_ledger.ts";
import type { OpenCamera } from "./open_camera.ts";
import { FramePlanner, type LensSettings } from "./plan/frame_planner.ts";
import { buffersOf, type Frame, type HeldBuffer } from "./plan/frames.ts";
import { checkCapturable, checkDistinct, checkInput, checkOutputs } from "./request_buffers.ts";
import type { ControlReader, Controls } from "./settings/controls.ts";
import { offers } from "./settings/setting_overrides.ts";
import { overriddenSettings } from "./settings/zoom_override.ts";
import type { ConfiguredStream } from "./streams/configured_stream.ts";

/** What holds outside the camera when a request is made. */
export interface Surroundings {
  readonly scene: Scene;
  readonly quirks: Quirks;
  readonly deviceStates: readonly DeviceState[];
}

interface Checked {
  readonly frameNumber: number;
  readonly settings: Metadata;
  readonly lensSettings: LensSettings;
  readonly controls: Controls;
  readonly outputs: readonly HeldBuffer[];
  readonly input?: HeldBuffer;
}

/** These strike the sensor, so a reprocess request leaves them for the next capture. */
const SENSOR_FAULTS: readonly Fault["kind"][] = ["stall", "device", "disconnect"];

const MAX_FRAME_NUMBER = 2 ** 32 - 1;

export class RequestIntake {
  readonly #camera: OpenCamera;
  readonly #reader: ControlReader;
  readonly #ledger: BufferLedger;
  readonly #planner: FramePlanner;
  readonly #hasZoomOverride: boolean;
  #settingsQueue: MetadataQueue | undefined;
  #faults: Fault[] = [];
  #last: Pick<Checked, "settings" | "lensSettings"> | undefined;
  #lastFrameNumber = -1;

  constructor(camera: OpenCamera, reader: ControlReader, ledger: BufferLedger) {
    this.#camera = camera;
    this.#reader = reader;
    this.#ledger = ledger;
    this.#planner = new FramePlanner(camera);
    this.#hasZoomOverride = offers(camera.traits, "android.control.settingsOverride", "ZOOM");
  }

  get settingsQueue(): MetadataQueue {
    return this.#settingsQueue ??= new MetadataQueue();
  }

  /** After a new configuration a request must bring its own settings, and faults go with their streams. */
  startOver(streams: readonly ConfiguredStream[]): void {
    this.#last = undefined;
    this.#reader.startSession(streams);
    this.#planner.startSession(streams);
    this.#faults = this.#faults.filter(({ stream }) =>
      stream === undefined || streams.some(({ id }) => id === stream)
    );
  }

  addFault(fault: Fault): void {
    const outputs = this.#ledger.streams.filter(({ streamType }) => streamType !== "INPUT");
    checkFault(fault, outputs.map(({ id }) => id));
    refuseUnless(
      fault.kind !== "stall" || !("lookahead" in this.#camera.module),
      "real hardware keeps its own time, and cannot be stalled",
    );
    this.#faults.push({ ...fault });
  }

  accept(
    requests: readonly CaptureRequest[],
    evicted: readonly BufferCache[],
    { scene, quirks, deviceStates }: Surroundings,
  ): Frame[] {
    const batch = this.#checkAll(requests, evicted);
    this.#lastFrameNumber = batch.at(-1)!.frameNumber;
    const { settings, lensSettings } = batch.at(-1)!;
    this.#last = { settings, lensSettings };
    for (const entry of evicted) this.#ledger.evict(entry);
    let leader = 0;
    return batch.map((checked, index) => {
      const { frameNumber, settings, controls, outputs, input } = checked;
      const streams = outputs.map(({ stream }) => stream);
      const [, fps] = controls.settings.get("android.control.aeTargetFpsRange") ?? [];
      const batchSize = streams[0].highSpeed.find((offer) => offer.fps[1] === fps)?.maxBatch;
      if (index - leader >= (batchSize ?? 1) || !settings.equals(batch[leader].settings)) {
        leader = index;
      }
      for (const buffer of buffersOf(checked)) this.#ledger.take(buffer);
      for (const { buffer, stream } of outputs) buffer.dataSpace = stream.dataSpace;
      const lent = outputs.map((held) => ({ ...held, releaseFenceMs: quirks.releaseFenceMs ?? 0 }));
      const planFor = (controls: Controls) => ({
        ...input
          ? { controls, sensorPlans: [], mode: this.#camera.module.modes[0], minDurationNs: 0 }
          : this.#planner.plan(controls, lent, checked.lensSettings, deviceStates),
        ...batchSize && { minDurationNs: 0 },
      });
      const frame: Frame = {
        ...planFor(controls),
        frameNumber,
        outputs: lent,
        input,
        followsInBatch: index > leader,
        scene,
        faults: this.#takeFaults(checked),
        submittedNs: this.#camera.clock.now(),
      };
      const zoomFrom = (later: Frame) => {
        const zoomed = overriddenSettings(settings, later.controls.settings);
        return zoomed && { ...planFor(this.#reader.read(zoomed)), overriddenBy: later.frameNumber };
      };
      return this.#hasZoomOverride && !input ? { ...frame, zoomFrom } : frame;
    });
  }

  #takeFaults({ outputs, input }: Checked): Fault[] {
    const streamIds = outputs.map(({ stream }) => stream.id);
    const taken = this.#faults.filter(({ kind, stream = streamIds[0] }) =>
      streamIds.includes(stream) && !(input && SENSOR_FAULTS.includes(kind))
    );
    this.#faults = this.#faults.filter((fault) => !taken.includes(fault));
    return taken.map((fault) => ({ ...fault, stream: fault.stream ?? streamIds[0] }));
  }

  #checkAll(requests: readonly CaptureRequest[], evicted: readonly BufferCache[]): Checked[] {
    if (requests.length === 0) throw illegalArgument("Cannot process a batch of no requests");
    const about = (request: CaptureRequest) =>
      `Cannot process request ${quote(request?.frameNumber)}`;
    // First, so that a refused batch still takes its bytes and the next finds its own.
    const given = requests.map((request) =>
      inContext(about(request), () => this.#settingsOf(request ?? {}))
    );
    const batch: Checked[] = [];
    for (const [index, request] of requests.entries()) {
      const repeated = given[index]?.size ? undefined : batch.at(-1) ?? this.#last;
      const settings = given[index]?.size ? given[index] : repeated?.settings;
      batch.push(
        inContext(
          about(request),
          () => this.#check(request ?? {}, { ...repeated, settings }, batch, evicted),
        ),
      );
    }
    return batch;
  }

  #check(
    request: CaptureRequest,
    { settings, lensSettings: repeated }: Partial<Pick<Checked, "settings" | "lensSettings">>,
    earlier: readonly Checked[],
    evicted: readonly BufferCache[],
  ): Checked {
    const { frameNumber, outputBuffers } = request;
    const last = earlier.at(-1)?.frameNumber ?? this.#lastFrameNumber;
    if (!Number.isInteger(frameNumber) || frameNumber < 0 || frameNumber > MAX_FRAME_NUMBER) {
      throw illegalArgument(`a frame number is a whole number from 0 to ${MAX_FRAME_NUMBER}`);
    }
    if (frameNumber <= last) {
      throw illegalArgument(`frame numbers must rise, and the last was ${last}`);
    }
    const inputBuffer = inputOf(request);
    if (inputBuffer && this.#ledger.streams.every(({ streamType }) => streamType === "OUTPUT")) {
      throw illegalArgument("it has an input buffer, but no input stream is configured");
    }
    if (!Array.isArray(outputBuffers) || outputBuffers.length === 0) {
      throw illegalArgument("it has no output buffers");
    }
    this.#ledger.checkEvictions(evicted);
    const outputs = outputBuffers.map((output) => this.#ledger.check(output, evicted));
    const input = inputBuffer && this.#ledger.check(inputBuffer, evicted);
    checkOutputs(outputs);
    checkDistinct([...earlier, { outputs, input }].flatMap(buffersOf));
    if (input) checkInput(input, outputs, this.#camera.traits);
    if (settings === undefined) {
      throw illegalArgument("the first request after configureStreams must have settings");
    }
    const controls = input ? this.#reader.readReprocess(settings) : this.#reader.read(settings);
    const streams = outputs.map(({ stream }) => stream);
    if (!input) checkCapturable(streams, controls.settings, this.#camera.traits);
    const own = this.#lensSettingsOf(request, streams);
    const lensSettings = own.size === 0 && repeated || own;
    return { frameNumber, settings, lensSettings, controls, outputs, input };
  }

  /** Keys that cannot be set for one lens are passed over, as keys that a camera lacks are. */
  #lensSettingsOf(
    { physicalCameraSettings }: CaptureRequest,
    streams: readonly ConfiguredStream[],
  ): LensSettings {
    const { api, traits } = this.#camera;
    const given = api.hasLaterFeatures ? physicalCameraSettings ?? [] : [];
    refuseUnless(Array.isArray(given), "physicalCameraSettings is a list");
    const byId = new Map<string, Metadata>();
    for (const entry of given) {
      const { physicalCameraId: id, settings } = entry ?? {};
      const name = `physical camera ${quote(id)}`;
      refuseUnless(
        Boolean(id) && streams.some(({ physicalCameraId }) => physicalCameraId === id),
        `it has settings for ${name}, but no buffer from it`,
      );
      refuseUnless(!byId.has(id), `it has two sets of settings for ${name}`);
      refuseUnless(settings instanceof Metadata, `the settings of ${name} must be a Metadata`);
      const own = settings.pick(physicalKeysOf(traits.characteristics));
      byId.set(id, inContext(name, () => this.#reader.listed(own)));
    }
    return byId;
  }

  #settingsOf({ settings, fmqSettingsSize }: CaptureRequest): Metadata | null | undefined {
    if (fmqSettingsSize) return decodeMetadata(this.settingsQueue.read(fmqSettingsSize));
    if (settings == null || settings instanceof Metadata) return settings;
    throw illegalArgument("settings must be a Metadata; wrap an object with new Metadata(...)");
  }
}
