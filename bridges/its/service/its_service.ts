// The phone's side of ItsService's protocol. It is the framework and no more: it turns commands into
// requests, and reports what the camera gave.

import type { Json, Send } from "../line_server.ts";
import { SENSORS } from "../rig/motion_sensors.ts";
import type { Rig } from "../rig/rig.ts";
import { doCapture, doCaptureWithFlash, doReprocessCapture } from "./captures.ts";
import { OpenCamera } from "./open_camera.ts";
import { QUERIES } from "./queries.ts";
import {
  recordMeteringPreview,
  recordSteadyPreview,
  recordVideo,
  recordZoomingPreview,
} from "./recordings.ts";
import { type Reply, replyBy } from "./reply.ts";
import { do3A } from "./three_a.ts";
import { jpegCaptureMs, launchMs } from "./timings.ts";

const CAPTURES: Record<string, typeof do3A> = {
  do3A,
  doCapture,
  doCaptureWithFlash,
  doReprocessCapture,
};
const RECORDINGS: Record<string, typeof recordVideo> = {
  doBasicRecording: recordVideo,
  doStaticPreviewRecording: recordSteadyPreview,
  doDynamicZoomPreviewRecording: recordZoomingPreview,
  doDynamicMeteringRegionPreviewRecording: recordMeteringPreview,
};

export class ItsService implements AsyncDisposable {
  readonly #rig: Rig;
  #camera: OpenCamera | undefined;

  constructor(rig: Rig) {
    this.#rig = rig;
  }

  async handle(command: Json, send: Send): Promise<void> {
    try {
      await this.#answer(String(command.cmdName), command, replyBy(send));
    } catch (error) {
      if (error instanceof Error) error.message = `${command.cmdName}: ${error.message}`;
      throw error;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await using _closing = this.#camera;
    this.#camera = undefined;
  }

  get #open(): OpenCamera {
    if (!this.#camera) throw new Error("no camera is open");
    return this.#camera;
  }

  async #answer(name: string, command: Json, reply: Reply): Promise<void> {
    const { provider, sensors } = this.#rig;
    const id = String(command.cameraId ?? this.#camera?.id ?? provider.getCameraIdList()[0]);
    if (Object.hasOwn(QUERIES, name)) {
      return await reply(
        ...QUERIES[name]({
          provider,
          id,
          characteristics: provider.getCameraCharacteristics(id),
          command,
        }),
      );
    }
    if (Object.hasOwn(CAPTURES, name)) return await CAPTURES[name](this.#open, command, reply);
    if (Object.hasOwn(RECORDINGS, name)) {
      return await reply(
        "recordingResponse",
        await RECORDINGS[name](this.#open, this.#rig, command),
      );
    }
    switch (name) {
      case "open":
        await this[Symbol.asyncDispose]();
        this.#camera = await OpenCamera.open(this.#rig, id);
        return await reply("cameraOpened");
      case "close":
        await this[Symbol.asyncDispose]();
        return await reply("cameraClosed");
      case "checkSensorExistence":
        return await reply("sensorExistence", SENSORS);
      case "startSensorEvents":
        sensors.start(this.#rig.nowNs);
        return await reply("sensorEventsStarted");
      case "getSensorEvents":
        return await reply("sensorEvents", sensors.stop(this.#rig.nowNs));
      case "measureCameraLaunchMs":
        return await reply("cameraLaunchMs", await launchMs(this.#rig, id));
      case "measureCamera1080pJpegCaptureMs":
        return await reply("camera1080pJpegCaptureMs", await jpegCaptureMs(this.#rig, id));
      default:
        throw new Error("this phone does not have that command");
    }
  }
}
