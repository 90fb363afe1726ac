// One camera before one scene, with the contract checker listening to everything that it does.

import assert from "node:assert/strict";
import {
  CameraProvider,
  CaptureSession,
  Metadata,
  outputSizes,
  TraceChecker,
} from "../../../mod.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pictureOf } from "./pictures.ts";

export const YUV = "YCBCR_420_888";
export const PRIVATE = "IMPLEMENTATION_DEFINED";
export const JPEG = "BLOB";
export const VGA = { format: YUV, width: 640, height: 480 };
const QVGA = { format: YUV, width: 320, height: 240 };

const MAX_FRAMES_TO_CONVERGE = 90;

/** Keys are written without `android.`. */
export class Station {
  #session;
  #owned;
  #outputs = [];
  #nextStreamId = 0;

  /** `scene.draw` gives a PNG to use as the source. */
  static async open(profile, { draw, ...scene }) {
    await using stack = new AsyncDisposableStack();
    const [checker, violations] = [new TraceChecker(), []];
    stack.defer(() => assert.deepEqual([...violations, ...checker.end()], []));
    if (draw) scene.source = stack.use(scratchFolder()).write("scene.png", await draw());
    const provider = stack.use(
      await CameraProvider.create({ profiles: [profile], scene, seed: 1 }),
    );
    const trace = (event) => violations.push(...checker.record(event));
    const station = new Station();
    station.#session = stack.use(await CaptureSession.open(provider, profile.id, { trace }));
    station.#owned = stack.move();
    return station;
  }

  characteristic(key) {
    const value = this.#session.device.characteristics.require(key);
    return typeof value[0] === "bigint" ? value.map(Number) : value;
  }

  /** A stream for each size of a format, largest first. */
  streamsOf(format, { width: maxWidth, height: maxHeight } = {}) {
    return outputSizes(this.#session.device.characteristics)
      .filter((size) => size.format === format && !size.isDepth)
      .filter(({ width, height }) => !(width > maxWidth || height > maxHeight))
      .map(({ width, height }) => ({ format, width, height }))
      .sort((a, b) => b.width * b.height - a.width * a.height);
  }

  largest(format, bound) {
    return this.streamsOf(format, bound)[0];
  }

  async configure(...streams) {
    const numbered = streams.map((stream) => ({ ...stream, id: this.#nextStreamId++ }));
    await this.#session.configure(numbered);
    this.#outputs = numbered.filter(({ streamType }) => streamType !== "INPUT");
  }

  /** Configures an input, then as output 0 the stream that feeds it, then the others. */
  configureReprocessing(format, ...others) {
    const feed = this.largest(format);
    return this.configure({ ...feed, streamType: "INPUT" }, feed, ...others);
  }

  /**
   * Sends the requests back to back, and gives what `measure` makes of each frame: by default its
   * result. `outputs` picks configured outputs by their place.
   */
  async burst(requests, measure = ({ result }) => result, outputs = [...this.#outputs.keys()]) {
    const template = this.#template("STILL_CAPTURE");
    const measured = [];
    for (const [index, request] of requests.entries()) {
      const settings = template.with(Metadata.fromJSON(request));
      const { capture } = await this.#session.submit(settings, this.#idsOf(outputs));
      const measuring = capture.then((frame) => this.#measure(frame, outputs, measure, index));
      // A failure is thrown below, once everything is sent.
      measuring.catch(() => {});
      measured.push(measuring);
    }
    return await Promise.all(measured);
  }

  async shoot(request, measure, outputs) {
    return (await this.burst([request], measure, outputs))[0];
  }

  /** Sends a frame's first buffer back with `changes` laid over its result. */
  async reprocess({ buffers: [input], result }, changes, measure, outputs) {
    const settings = result.with(Metadata.fromJSON(changes));
    const capture = await this.#session.reprocess(input, settings, this.#idsOf(outputs));
    return await this.#measure(capture, outputs, measure, 0);
  }

  /** Runs a 320x240 preview until 3A has settled, and gives its last result. The stream stays. */
  async converge() {
    await this.configure(QVGA);
    const settings = this.#template("PREVIEW");
    const canFocus = settings.get("control.afMode") !== "OFF";
    let trigger = "IDLE";
    for (let count = 0; count < MAX_FRAMES_TO_CONVERGE; count++) {
      using frame = await this.#session.capture(
        settings.with({ "android.control.afTrigger": trigger }),
      );
      const [ae, awb, af] = ["ae", "awb", "af"].map((name) =>
        frame.result.get(`control.${name}State`)
      );
      const isExposed = ae === "CONVERGED" && awb === "CONVERGED";
      // A plain card has nothing to focus on, so a scan that fails has ended too.
      if (isExposed && (!canFocus || af.endsWith("LOCKED"))) return frame.result;
      trigger = isExposed && af === "INACTIVE" ? "START" : "IDLE";
    }
    assert.fail(`3A did not converge in ${MAX_FRAMES_TO_CONVERGE} frames`);
  }

  [Symbol.asyncDispose]() {
    return this.#owned.disposeAsync();
  }

  /** A lens that can focus does so on a trigger, and then stays where it is. */
  #template(name) {
    const settings = this.#session.device.constructDefaultRequestSettings(name);
    const isFixed = settings.get("control.afMode") === "OFF";
    return isFixed ? settings : settings.with({ "android.control.afMode": "AUTO" });
  }

  #idsOf(outputs) {
    return outputs.map((place) => this.#outputs[place].id);
  }

  async #measure(capture, outputs, measure, index) {
    using _ = capture;
    assert.deepEqual(capture.errors, []);
    const { result } = capture;
    const buffers = this.#idsOf(outputs).map((id) => capture.buffers.get(id));
    const picture = (place = 0) =>
      pictureOf(buffers[place], result, this.#session.device.characteristics);
    try {
      return await measure({ result, buffers, picture, index });
    } finally {
      // Memory is reused, and an old picture must not pass for a new one.
      for (const buffer of buffers) buffer.bytes.fill(0);
    }
  }
}
