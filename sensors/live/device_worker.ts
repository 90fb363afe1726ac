// A real sensor's own thread. Its calls may block or hang, and it keeps time however busy the program is.

import { type SystemCalls, systemCalls } from "../../ffi/system_calls.ts";
import { HalError, messageOf, type Status } from "../../hal/errors.ts";
import { onCall, reply } from "../../platform/thread.ts";
import { describeNode } from "../v4l2/node_description.ts";
import { V4l2Source } from "../v4l2/v4l2_source.ts";
import { FrameScheduler } from "./frame_scheduler.ts";
import type { FrameOrder, FrameSource } from "./frame_source.ts";
import { describeLibrary, LibrarySource } from "./library_source.ts";

/** A V4L2 node. `systemCalls` is the URL of a module to use in place of the kernel. */
export interface NodeAddress {
  readonly path: string;
  readonly systemCalls?: string;
}

export interface DeviceCall {
  readonly id: number;
  readonly name: keyof DeviceCalls;
  readonly args: readonly unknown[];
}

/** With no id, it only says that the thread is alive. */
export interface DeviceReply {
  readonly id?: number;
  readonly value?: unknown;
  readonly failure?: { readonly status: Status; readonly message: string };
}

let source: FrameSource;
let scheduler: FrameScheduler | undefined;
let isRunning = false;

async function callsOf(address: NodeAddress): Promise<SystemCalls> {
  return address.systemCalls ? (await import(address.systemCalls)).systemCalls() : systemCalls();
}

async function run(): Promise<void> {
  if (isRunning) return;
  isRunning = true;
  const breathe = () => new Promise((resolve) => setTimeout(resolve));
  for (await breathe(); !scheduler!.isIdle; await breathe()) {
    scheduler!.step();
    reply<DeviceReply>({});
  }
  isRunning = false;
}

const calls = {
  describeLibrary,
  describeNode: async (address: NodeAddress) => describeNode(await callsOf(address), address.path),
  openLibrary: (path: string) => void (source = new LibrarySource(path)),
  async openNode(address: NodeAddress): Promise<void> {
    source = new V4l2Source(await callsOf(address), address.path);
  },
  start(mode: unknown) {
    const layout = source.start(mode);
    scheduler = new FrameScheduler(source);
    return layout;
  },
  capture(order: FrameOrder, memory: WebAssembly.Memory, address: number, byteLength: number) {
    const frame = scheduler!.add(order, () => {
      // A thread is not always told that the heap grew. Growing by 0 catches up.
      if (memory.buffer.byteLength < address + byteLength) memory.grow(0);
      return new Uint8Array(memory.buffer, address, byteLength);
    });
    run();
    return frame;
  },
  cancel: () => scheduler?.failAll(new Error("it was cancelled")),
  close(): void {
    calls.cancel();
    source?.[Symbol.dispose]();
  },
};

export type DeviceCalls = typeof calls;

onCall(async ({ id, name, args }: DeviceCall) => {
  try {
    reply<DeviceReply>({
      id,
      value: await (calls[name] as (...args: readonly unknown[]) => unknown)(...args),
    });
  } catch (error) {
    const status = error instanceof HalError ? error.status : "INTERNAL_ERROR";
    reply<DeviceReply>({ id, failure: { status, message: messageOf(error) } });
  }
});
reply<DeviceReply>({});
