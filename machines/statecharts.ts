// Every chart by name, for programs that draw them or walk them.

import type { AnyStateMachine } from "../deps/xstate.ts";
import { aeChart } from "./ae_chart.ts";
import { afChart } from "./af_chart.ts";
import { awbChart } from "./awb_chart.ts";
import { deviceChart } from "./device_chart.ts";
import { presenceChart } from "./presence_chart.ts";
import { torchChart } from "./torch_chart.ts";

/** The XState machines that a camera follows, with no algorithms or effects behind them. */
export const STATECHARTS: Readonly<
  Record<"ae" | "af" | "awb" | "device" | "presence" | "torch", AnyStateMachine>
> = {
  ae: aeChart,
  af: afChart,
  awb: awbChart,
  device: deviceChart,
  presence: presenceChart,
  torch: torchChart,
};
