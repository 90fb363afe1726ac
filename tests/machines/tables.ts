// The 3A tables of the specification, as rows of [state, cause, new state].

const fromEach = (states, cause, next) => states.map((state) => [state, cause, next]);

const AE_UNLOCKED = ["INACTIVE", "SEARCHING", "CONVERGED", "FLASH_REQUIRED", "PRECAPTURE"];

export const AE_ON = [
  ["INACTIVE", "scan starts", "SEARCHING"],
  ["INACTIVE", "lock on", "LOCKED"],
  ["SEARCHING", "scan done", "CONVERGED"],
  ["SEARCHING", "scan done, too dark", "FLASH_REQUIRED"],
  ["SEARCHING", "lock on", "LOCKED"],
  ["CONVERGED", "scan starts", "SEARCHING"],
  ["CONVERGED", "lock on", "LOCKED"],
  ["FLASH_REQUIRED", "scan starts", "SEARCHING"],
  ["FLASH_REQUIRED", "lock on", "LOCKED"],
  ["LOCKED", "lock off, values not good", "SEARCHING"],
  ["LOCKED", "lock off, values good", "CONVERGED"],
  ["LOCKED", "lock off, too dark", "FLASH_REQUIRED"],
  ["PRECAPTURE", "sequence done, lock off", "CONVERGED"],
  ["PRECAPTURE", "sequence done, lock on", "LOCKED"],
  // From the table of skipped states, and from the definition of PRECAPTURE.
  ["PRECAPTURE", "sequence done, too dark", "FLASH_REQUIRED"],
  ["LOCKED", "precapture start", "LOCKED"],
  ["LOCKED", "precapture cancel", "LOCKED"],
  ...fromEach(AE_UNLOCKED, "precapture start", "PRECAPTURE"),
  ...fromEach(AE_UNLOCKED, "precapture cancel", "INACTIVE"),
];

export const AWB_AUTO = [
  ["INACTIVE", "scan starts", "SEARCHING"],
  ["INACTIVE", "lock on", "LOCKED"],
  ["SEARCHING", "scan done", "CONVERGED"],
  ["SEARCHING", "lock on", "LOCKED"],
  ["CONVERGED", "scan starts", "SEARCHING"],
  ["CONVERGED", "lock on", "LOCKED"],
  ["LOCKED", "lock off, values not good", "SEARCHING"],
  ["LOCKED", "lock off, values good", "CONVERGED"],
];

/** A row for a trigger holds whether or not focus is good at the time, unless it says otherwise. */
const onTrigger = (
  state,
  next,
) => [[state, "trigger, focus good", next], [state, "trigger, focus bad", next]];

export const AF_AUTO = [
  ...onTrigger("INACTIVE", "ACTIVE_SCAN"),
  ["ACTIVE_SCAN", "scan succeeds", "FOCUSED_LOCKED"],
  ["ACTIVE_SCAN", "scan fails", "NOT_FOCUSED_LOCKED"],
  ["ACTIVE_SCAN", "cancel", "INACTIVE"],
  ["FOCUSED_LOCKED", "cancel", "INACTIVE"],
  ...onTrigger("FOCUSED_LOCKED", "ACTIVE_SCAN"),
  ["NOT_FOCUSED_LOCKED", "cancel", "INACTIVE"],
  ...onTrigger("NOT_FOCUSED_LOCKED", "ACTIVE_SCAN"),
];

const AF_CONTINUOUS = [
  ["INACTIVE", "scan starts", "PASSIVE_SCAN"],
  ...onTrigger("INACTIVE", "NOT_FOCUSED_LOCKED"),
  ["PASSIVE_SCAN", "scan succeeds", "PASSIVE_FOCUSED"],
  ["PASSIVE_SCAN", "scan fails", "PASSIVE_UNFOCUSED"],
  ["PASSIVE_SCAN", "cancel", "INACTIVE"],
  ["PASSIVE_FOCUSED", "scan starts", "PASSIVE_SCAN"],
  ["PASSIVE_UNFOCUSED", "scan starts", "PASSIVE_SCAN"],
  ...onTrigger("PASSIVE_FOCUSED", "FOCUSED_LOCKED"),
  ...onTrigger("PASSIVE_UNFOCUSED", "NOT_FOCUSED_LOCKED"),
  ...onTrigger("FOCUSED_LOCKED", "FOCUSED_LOCKED"),
  ["FOCUSED_LOCKED", "cancel", "INACTIVE"],
  ...onTrigger("NOT_FOCUSED_LOCKED", "NOT_FOCUSED_LOCKED"),
  ["NOT_FOCUSED_LOCKED", "cancel", "INACTIVE"],
];

export const AF_CONTINUOUS_VIDEO = [
  ...AF_CONTINUOUS,
  ["PASSIVE_SCAN", "trigger, focus good", "FOCUSED_LOCKED"],
  ["PASSIVE_SCAN", "trigger, focus bad", "NOT_FOCUSED_LOCKED"],
];

/** The table's two "eventual" rows take two steps, and the scan can still be cancelled between them. */
export const AF_CONTINUOUS_PICTURE = [
  ...AF_CONTINUOUS,
  ...onTrigger("PASSIVE_SCAN", "PASSIVE_SCAN.triggered"),
  ["PASSIVE_SCAN.triggered", "scan succeeds", "FOCUSED_LOCKED"],
  ["PASSIVE_SCAN.triggered", "scan fails", "NOT_FOCUSED_LOCKED"],
  ["PASSIVE_SCAN.triggered", "cancel", "INACTIVE"],
];
