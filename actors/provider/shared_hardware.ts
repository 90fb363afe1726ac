// What cameras share: the resource budget, conflicting hardware, and flash units.

import { HalError, quote, refuseUnless, type Status } from "../../hal/errors.ts";
import type { CameraSlot } from "./camera_slot.ts";

const RESOURCE_BUDGET = 100;

/** Throws unless `slot` can be opened beside those that are open. */
export function checkFreeToOpen(slot: CameraSlot, slots: readonly CameraSlot[]): void {
  const refuse = (status: Status, why: string) =>
    new HalError(status, `Cannot open camera ${slot.id}: ${why}`);
  if (slot.status === "ENUMERATING") throw refuse("CAMERA_IN_USE", "it is still starting up");
  if (slot.isOpen) throw refuse("CAMERA_IN_USE", "it is open already; close it first");
  const open = slots.filter(({ isOpen }) => isOpen);
  const rival = open.find((other) => other.conflictsWith(slot));
  if (rival) {
    throw refuse(
      "MAX_CAMERAS_IN_USE",
      `it shares hardware with camera ${rival.id}, which is open`,
    );
  }
  const cost = [slot, ...open].reduce(
    (sum, { module }) => sum + module.resourceCost.resourceCost,
    0,
  );
  if (cost > RESOURCE_BUDGET) {
    const ids = open.map((other) => other.id).join(" and ");
    throw refuse(
      "MAX_CAMERAS_IN_USE",
      `with camera ${ids} open, the resource cost would be ${cost} of ${RESOURCE_BUDGET}`,
    );
  }
}

/** An open camera has its own flash unit, and those of the cameras that it conflicts with. */
export function shareFlashUnits(slots: readonly CameraSlot[]): void {
  const open = slots.filter(({ isOpen }) => isOpen);
  for (const slot of slots.filter(({ status }) => status === "PRESENT")) {
    const isTaken = open.some((other) => other === slot || other.conflictsWith(slot));
    slot.tellTorch(isTaken ? "FLASH_TAKEN" : "FLASH_FREED");
  }
}

export function litTorchOf(slots: readonly CameraSlot[]): CameraSlot | undefined {
  return slots.find(({ torchStatus }) => torchStatus === "AVAILABLE_ON");
}

export function checkTorchLevel({ id, module }: CameraSlot, level: number): void {
  const most = module.characteristics.get("android.flash.info.strengthMaximumLevel") ?? 1;
  const action = `Cannot set the torch level of camera ${id}`;
  if (most <= 1) throw new HalError("OPERATION_NOT_SUPPORTED", `${action}: it has no levels`);
  refuseUnless(
    Number.isInteger(level) && level >= 1 && level <= most,
    `${action}: it takes a whole number from 1 to ${most}, not ${quote(level)}`,
  );
}

/** Only one torch is lit at a time. */
export async function setTorch(
  slot: CameraSlot,
  slots: readonly CameraSlot[],
  { isOn, level = slot.torchLevel }: { isOn: boolean; level?: number },
): Promise<void> {
  const { id } = slot;
  const refuse = (status: Status, why: string) =>
    new HalError(status, `Cannot set the torch of camera ${id}: ${why}`);
  if (slot.torchStatus === undefined) {
    throw refuse("OPERATION_NOT_SUPPORTED", "it has no flash unit");
  }
  if (slot.status === "ENUMERATING") throw refuse("CAMERA_IN_USE", "it is still starting up");
  if (slot.isOpen) throw refuse("CAMERA_IN_USE", "it is open; use android.flash.mode");
  if (slot.torchStatus === "NOT_AVAILABLE") {
    throw refuse("MAX_CAMERAS_IN_USE", "an open camera has its flash unit");
  }
  const lit = litTorchOf(slots);
  if (isOn && lit !== slot) lit?.tellTorch("TURN_OFF");
  slot.torchLevel = level;
  slot.tellTorch(isOn ? "TURN_ON" : "TURN_OFF");
  // The callbacks are already queued, so they come before this resolves.
  await Promise.resolve();
}
