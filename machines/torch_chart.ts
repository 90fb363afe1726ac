// A flash unit as a torch, from TorchModeStatus. The client hears of every transition that announces.

import { setup } from "../deps/xstate.ts";

/** Whether a torch is lit, and whether it can be. */
export type TorchStatus = "NOT_AVAILABLE" | "AVAILABLE_OFF" | "AVAILABLE_ON";

export type TorchCause = {
  type: "TURN_ON" | "TURN_OFF" | "FLASH_TAKEN" | "FLASH_FREED" | "UNPLUGGED";
};

const announcing = (target: TorchStatus) =>
  ({ target, actions: { type: "announce", params: { status: target } } }) as const;

/** A successful setTorchMode is announced even if it changes nothing. */
const whileAvailable = {
  TURN_ON: announcing("AVAILABLE_ON"),
  TURN_OFF: announcing("AVAILABLE_OFF"),
  FLASH_TAKEN: announcing("NOT_AVAILABLE"),
};

export const torchChart = setup({
  types: { events: {} as TorchCause },
  actions: { announce: (_, _params: { status: TorchStatus }) => {} },
}).createMachine({
  id: "torch",
  initial: "AVAILABLE_OFF",
  // The client assumes AVAILABLE_OFF when a camera comes back, so this needs no word.
  on: { UNPLUGGED: ".AVAILABLE_OFF" },
  states: {
    AVAILABLE_OFF: { on: whileAvailable },
    AVAILABLE_ON: { on: whileAvailable },
    NOT_AVAILABLE: { on: { FLASH_FREED: announcing("AVAILABLE_OFF") } },
  },
});
