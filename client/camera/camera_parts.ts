// What an open `Camera` is made of, and the little that all of its calls need.

import type { CameraProvider } from "../../actors/provider/camera_provider.ts";
import { type CameraTraits, traitsOf } from "../../hal/characteristics/camera_traits.ts";
import type { Size } from "../../hal/geometry.ts";
import { expectName } from "../../hal/input/names.ts";
import type { Metadata } from "../../hal/metadata/metadata.ts";
import type { Shot } from "../../imaging/files/tiff/exif.ts";
import { shotOf } from "../files/image_files.ts";
import type { Pixels } from "../pixels.ts";
import type { Capture } from "../session/capture.ts";
import type { CaptureSession } from "../session/capture_session.ts";
import { type Call, unlessRefused } from "./call_options.ts";
import type { CameraControls } from "./camera_controls.ts";
import { Frame, type PictureHost } from "./frame.ts";
import { FrameStream } from "./frame_stream.ts";
import { Intent } from "./intent.ts";
import { NewestFrame } from "./newest_frame.ts";
import type { CameraOptions, FrameOptions } from "./options.ts";
import { StreamPlan } from "./stream_plan.ts";
import { Viewfinder } from "./viewfinder.ts";
import { ChangeWatch } from "./waits/change_watch.ts";

const FRAME_FORMATS = { yuv: "YCBCR_420_888", raw: "RAW16" } as const;

export function frameFormatNamed(name = "yuv"): "YCBCR_420_888" | "RAW16" {
  return FRAME_FORMATS[expectName("format", name, ["yuv", "raw"])];
}

export class CameraParts {
  readonly session: CaptureSession;
  readonly traits: CameraTraits;
  readonly host: PictureHost;
  readonly changes: ChangeWatch;
  readonly streams: StreamPlan;
  readonly viewfinder: Viewfinder;
  readonly intent: Intent;
  readonly newest: NewestFrame;
  /** V4L2 does not say which frame a control lands on, so a result may be from before its request. */
  readonly hasLateControls: boolean;
  readonly #provider: CameraProvider;
  /** The provider no longer gives it once the camera is unplugged. */
  readonly #name: string;

  constructor(provider: CameraProvider, session: CaptureSession, options: CameraOptions) {
    const { device, device: { id, characteristics } } = session;
    const traits = this.traits = traitsOf(characteristics);
    const preview = { format: frameFormatNamed(options.format), size: options.size };
    const sceneRevision = () => provider.sceneRevision;
    this.#provider = provider;
    this.#name = provider.getCameraName(session.device.id);
    this.session = session;
    this.host = { clock: provider.clockOf(id), onNotice: provider.onNotice };
    this.hasLateControls = characteristics.has("camhal.v4l2.device");
    this.streams = new StreamPlan(session, traits, preview, options.zeroShutterLag ?? false);
    this.intent = new Intent(device, traits, this.streams.ring ? "ZERO_SHUTTER_LAG" : "PREVIEW");
    this.newest = new NewestFrame(this.host.clock, sceneRevision);
    this.changes = new ChangeWatch(traits);
    const { streams, intent, newest, changes } = this;
    this.viewfinder = new Viewfinder({
      session,
      streams,
      changes,
      nextSettings: () => intent.restoringFocus(intent.repeating),
      sceneRevision,
      saw: (shared, revision) => {
        if (shared) intent.noteExposure(shared.capture.result!);
        newest.replace(streams.ring && this.viewfinder.isWatched ? shared : undefined, revision);
      },
    });
  }

  set(change: CameraControls): void {
    this.intent.set(change);
    this.viewfinder.outdate();
  }

  frames(options: FrameOptions, isRecording: boolean): FrameStream {
    const { viewfinder, streams, host: { clock } } = this;
    const source = { viewfinder, clock, frameOf: this.frameOf.bind(this), isRecording };
    return new FrameStream(source, streams.loopStream(options.size), options);
  }

  /** One that the camera lacks is ignored, with a notice. */
  loopSize(call: Call, size?: Size): Size | undefined {
    const check = (size: Size) => this.streams.loopStream(size);
    return unlessRefused([call, "size", size], check, this.host.onNotice);
  }

  frameOf({ frameNumber, result }: Capture, pixels: Pixels): Frame {
    return new Frame(frameNumber, pixels, this.shotOf(result!), this.host);
  }

  shotOf(result: Metadata): Shot {
    const { id, characteristics } = this.session.device;
    const date = this.#provider.dateOf(id, result.require("android.sensor.timestamp"));
    return shotOf({ name: this.#name, characteristics }, result, date);
  }
}
