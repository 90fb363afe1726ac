// Turns a reprocess request into its results and its streams' orders.

import { viewOf } from "../../requests/framing.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import type { FillSource } from "../../requests/plan/fill_order.ts";
import type { Frame, Output } from "../../requests/plan/frames.ts";
import { IspChoices } from "../../requests/plan/isp_choices.ts";
import { reprocessResults } from "../../requests/plan/result_metadata.ts";
import { imageSizeOf } from "../../requests/streams/configured_stream.ts";
import { FrameDispatch } from "../frame_dispatch.ts";
import type { Post } from "../mail.ts";

export function reprocessDispatch(camera: OpenCamera): (post: Post, frame: Frame) => void {
  const { traits, sensorConfigs: [own] } = camera;
  const [dispatch, choices] = [new FrameDispatch(camera), new IspChoices(own)];
  return (post, frame) => {
    const { controls: { settings }, input } = frame;
    const { buffer } = input!;

    const [early, final] = reprocessResults(settings);
    const crop = { x: 0, y: 0, width: buffer.width, height: buffer.height };
    const isQuadBayer = settings.get("android.sensor.rawBinningFactorUsed") ?? true;
    const sourceFor = ({ stream }: Output): FillSource => {
      const shape = { ...imageSizeOf(stream, settings), rotation: stream.rotation };
      const common = { memory: buffer, traits, view: viewOf({ crop, clockwiseTurns: 0 }, shape) };
      if (buffer.format === "RAW16") return { ...common, kind: "rawInput", isQuadBayer };
      const enhancement = choices.forReprocess(settings, stream);
      return { ...common, kind: "input", enhancement };
    };
    dispatch.begin(post, frame, settings.require("android.sensor.timestamp"), early);
    dispatch.finish(post, frame, { early: () => early, final, sourceFor });
  };
}
