// Asks a V4L2 node what it can do. It is left as it was, and one that is in use is not disturbed.

import { Struct } from "../../ffi/struct.ts";
import type { SystemCalls } from "../../ffi/system_calls.ts";
import {
  CAPABILITY,
  CONTROL,
  FORMAT,
  FORMAT_DESCRIPTION,
  fourccOf,
  FRAME_INTERVAL,
  FRAME_SIZE,
  QUERY_MENU,
  textOfFourcc,
  V4L2,
} from "../../ffi/videodev2.ts";
import { illegalArgument } from "../../hal/errors.ts";
import type { Size } from "../../hal/geometry.ts";
import { COMMON_SIZES } from "../profiles/camera_spec.ts";
import { boardModes, rateOf } from "./board/board_modes.ts";
import { BoardPipeline, FLIPS, type SensorSetting } from "./board/board_pipeline.ts";
import { routeTo } from "./board/sensor_route.ts";
import { queryControls } from "./control_walk.ts";
import { DeviceNode } from "./device_node.ts";
import { hasFormat, isLoopback } from "./loopback.ts";
import { WIRE_FORMATS } from "./wire_formats.ts";

/** One way that a camera can send frames. */
export interface WireMode extends Size {
  readonly fourcc: string;
  readonly fps: number;
  /** What a sensor on a board is set to for it. */
  readonly setting?: SensorSetting;
}

export interface ControlInfo {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  readonly initial: number;
  readonly isSettable: boolean;
  /** The values of a menu, which may have gaps. The one in use comes first. */
  readonly choices?: readonly number[];
}

export interface NodeDescription {
  readonly name: string;
  readonly bus: string;
  /** Every format that it lists, also those that camhal cannot read. */
  readonly fourccs: readonly string[];
  readonly modes: readonly WireMode[];
  readonly controls: ReadonlyMap<number, ControlInfo>;
  /** Of a sensor on a board. */
  readonly board?: Pick<BoardPipeline, "flips" | "orientation"> & { readonly isPi5: boolean };
}

const USUAL_RATES = [120, 60, 30, 24, 15, 10, 5];
const ASSUMED_FPS = 30;
/** A receiver with no sensor of its own claims to take any size up to this. */
const UNBOUNDED_SIDE = 8192;
const MAX_MENU_ITEMS = 64;
const NOT_A_CAMERA = V4L2.CAP_VIDEO_M2M | V4L2.CAP_VIDEO_M2M_MPLANE | V4L2.CAP_VIDEO_OUTPUT |
  V4L2.CAP_VIDEO_OUTPUT_MPLANE;
const PLAIN_TYPES: readonly number[] = [
  V4L2.CTRL_TYPE_INTEGER,
  V4L2.CTRL_TYPE_BOOLEAN,
  V4L2.CTRL_TYPE_MENU,
  V4L2.CTRL_TYPE_INTEGER_MENU,
  V4L2.CTRL_TYPE_BUTTON,
];

/** Throws for a node that is no camera: one for metadata, a codec, or not V4L2 at all. */
export function identify(
  node: DeviceNode,
): { name: string; bus: string; type: number; driver: string; needsGraph: boolean } {
  const answer = new Struct(CAPABILITY);
  if (node.offer("VIDIOC_QUERYCAP", answer) !== 0) {
    throw illegalArgument(`${node.path} is not a V4L2 device`);
  }
  const can = answer.get(
    answer.get("capabilities") & V4L2.CAP_DEVICE_CAPS ? "device_caps" : "capabilities",
  );
  const captures = can & (V4L2.CAP_VIDEO_CAPTURE | V4L2.CAP_VIDEO_CAPTURE_MPLANE);
  if (isLoopback(node)) {
    if (!captures || !hasFormat(node)) {
      throw illegalArgument(
        `${node.path} is a v4l2loopback node that nothing is sending to; start its producer first`,
      );
    }
  } else if (!captures || !(can & V4L2.CAP_STREAMING) || can & NOT_A_CAMERA) {
    throw illegalArgument(
      `${node.path} is not a camera's video node; \`camhal list\` shows the cameras`,
    );
  }
  const type = can & V4L2.CAP_VIDEO_CAPTURE
    ? V4L2.BUF_TYPE_VIDEO_CAPTURE
    : V4L2.BUF_TYPE_VIDEO_CAPTURE_MPLANE;
  return {
    name: answer.text("card"),
    bus: answer.text("bus_info"),
    type,
    driver: answer.text("driver"),
    needsGraph: Boolean(can & V4L2.CAP_IO_MC),
  };
}

function sizesOf(node: DeviceNode, type: number, pixel_format: number): Size[] {
  const answers = node.enumerate("VIDIOC_ENUM_FRAMESIZES", FRAME_SIZE, { pixel_format });
  const [range] = answers;
  if (range?.get("type") === V4L2.FRMSIZE_TYPE_DISCRETE) {
    return answers.map((size) => ({
      width: size.get("discrete.width"),
      height: size.get("discrete.height"),
    }));
  }
  if (range === undefined || range.get("stepwise.max_width") >= UNBOUNDED_SIDE) {
    const current = node.demand("VIDIOC_G_FMT", new Struct(FORMAT, { type }));
    return [{ width: current.get("fmt.pix.width"), height: current.get("fmt.pix.height") }];
  }
  const allows = (side: "width" | "height", length: number) => {
    const [min, max, step] = (["min", "max", "step"] as const).map((part) =>
      range.get(`stepwise.${part}_${side}`)
    );
    return length >= min && length < max + Number(side === "height") &&
      (length - min) % Math.max(1, step) === 0;
  };
  const largest = {
    width: range.get("stepwise.max_width"),
    height: range.get("stepwise.max_height"),
  };
  return [
    largest,
    ...COMMON_SIZES.filter(({ width, height }) =>
      allows("width", width) && allows("height", height)
    ),
  ];
}

function ratesOf(node: DeviceNode, pixel_format: number, size: Size): number[] {
  const answers = node.enumerate("VIDIOC_ENUM_FRAMEINTERVALS", FRAME_INTERVAL, {
    pixel_format,
    ...size,
  });
  const rates = answers.map((answer) =>
    answer.get("discrete.denominator") / answer.get("discrete.numerator")
  )
    .filter((fps) => fps > 0 && fps < Infinity);
  if (rates.length === 0) return [ASSUMED_FPS];
  if (answers[0].get("type") === V4L2.FRMIVAL_TYPE_DISCRETE) return rates;
  const slowest = answers[0].get("stepwise.max.denominator") /
    answers[0].get("stepwise.max.numerator");
  return [rates[0], ...USUAL_RATES.filter((fps) => fps < rates[0] && fps >= slowest)];
}

export function controlsOf(node: DeviceNode): Map<number, ControlInfo> {
  const controls = new Map<number, ControlInfo>();
  for (const answer of queryControls(node)) {
    const id = answer.get("id");
    const [type, flags, min, max] = (["type", "flags", "minimum", "maximum"] as const).map((
      field,
    ) => answer.get(field));
    if (flags & (V4L2.CTRL_FLAG_DISABLED | V4L2.CTRL_FLAG_HAS_PAYLOAD)) continue;
    const choices = type !== V4L2.CTRL_TYPE_MENU
      ? undefined
      : Array.from({ length: Math.min(max + 1, MAX_MENU_ITEMS) }, (_, index) => index)
        .filter((index) =>
          node.offer("VIDIOC_QUERYMENU", new Struct(QUERY_MENU, { id, index })) === 0
        );
    const current = new Struct(CONTROL, { id });
    if (choices && node.offer("VIDIOC_G_CTRL", current) === 0) {
      choices.sort((a, b) =>
        Number(b === current.get("value")) - Number(a === current.get("value"))
      );
    }
    const isSettable = PLAIN_TYPES.includes(type) && !(flags & V4L2.CTRL_FLAG_READ_ONLY);
    controls.set(id, {
      name: answer.text("name"),
      min,
      max,
      step: answer.get("step"),
      initial: answer.get("default_value"),
      isSettable,
      choices,
    });
  }
  return controls;
}

/** A receiver lists every format that it knows, or with `busCode` those that a sensor's can become. */
function fourccsOf(node: DeviceNode, type: number, busCode = 0): string[] {
  return node.enumerate("VIDIOC_ENUM_FMT", FORMAT_DESCRIPTION, { type, mbus_code: busCode })
    .filter((format) => !(format.get("flags") & V4L2.FMT_FLAG_EMULATED))
    .map((format) => textOfFourcc(format.get("pixelformat")));
}

export function describeNode(calls: SystemCalls, path: string): NodeDescription {
  using node = new DeviceNode(calls, path);
  const { name, bus, type, driver, needsGraph } = identify(node);
  const route = routeTo(calls, path, needsGraph);
  if (route === undefined) {
    const fourccs = fourccsOf(node, type);
    const modes = fourccs.filter((fourcc) => fourcc in WIRE_FORMATS).flatMap((fourcc) =>
      sizesOf(node, type, fourccOf(fourcc)).flatMap((size) =>
        ratesOf(node, fourccOf(fourcc), size).map((fps) => ({ ...size, fourcc, fps }))
      )
    );
    return { name, bus, fourccs, modes, controls: controlsOf(node) };
  }
  using board = new BoardPipeline(calls, route);
  const controls = new Map([node, ...board.controlNodes].flatMap((part) => [...controlsOf(part)]));
  // They lock while frames come, which is whenever a request could set them.
  for (const id of FLIPS) controls.delete(id);
  const sent = boardModes(board, node, type, (code) => fourccsOf(node, type, code));
  if (sent.length === 0) {
    throw illegalArgument(
      `${path} cannot give the frames of sensor ${route.sensor.name} as they are, which camhal needs`,
    );
  }
  const modes = sent.filter(({ fourcc }) => fourcc in WIRE_FORMATS).map(({ fourcc, setting }) => {
    const { width, height } = setting;
    return { width, height, fourcc, fps: rateOf(fourcc, setting) ?? ASSUMED_FPS, setting };
  });
  return {
    name: route.sensor.name,
    bus,
    fourccs: [...new Set(sent.map(({ fourcc }) => fourcc))],
    modes,
    controls,
    board: { flips: board.flips, orientation: board.orientation, isPi5: driver === "rp1-cfe" },
  };
}
