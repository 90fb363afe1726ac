// Phase-detection autofocus. Each frame says where the subject is, a little wrongly, so the lens goes
// there and measures again. It is done when frames from that place agree.

import { clamp, sumOf } from "../../hal/geometry.ts";

/** Where one frame put the subject. All is in dioptres. */
export interface PhaseReading {
  readonly frameNumber: number;
  /** Where the lens really was, and the nearest that it can go. */
  readonly lens: number;
  readonly nearest: number;
  readonly subject: number;
  /** The standard error of `subject`. */
  readonly error: number;
}

export interface PhaseSearch {
  /** `leading` while the lens follows the readings. Once `lost`, the rest of the scan is contrast's. */
  readonly status: "idle" | "leading" | "lost" | "focused" | "too near";
  readonly dioptres: number;
  readonly startFrame: number;
  /** The defocus that still looks sharp. */
  readonly depthOfField: number;
  readonly maxStep: number;
  /** Those since the scan began. */
  readonly readings: readonly PhaseReading[];
}

/** As shares of the depth of field: the error that one reading may have, and that a lock may. */
const USABLE_ERROR = 0.5;
const LOCK_ERROR = 0.2;
/** A reading this uncertain for its size still says which way to go. */
const USABLE_SHARE = 0.25;
/** A subject that moves by this share of the depth of field is followed. */
const DRIFT = 0.6;
const DEVIATIONS = 3;
/** Frames with no reading, and frames with readings that do not agree, before it gives up. */
const PATIENCE = { missing: 2, disagreeing: 12 };

const reachableOf = ({ subject, nearest }: PhaseReading) => clamp(subject, 0, nearest);

export function isUsable({ subject, lens, error }: PhaseReading, depthOfField: number): boolean {
  return error < Math.max(USABLE_ERROR * depthOfField, USABLE_SHARE * Math.abs(subject - lens));
}

function isTooNear({ subject, nearest, error }: PhaseReading, depthOfField: number): boolean {
  return subject - DEVIATIONS * error > nearest + depthOfField;
}

/** Whether a reading shows that the lens's place, or the last scan's verdict, no longer holds. */
export function contradicts(
  reading: PhaseReading,
  isFocused: boolean,
  depthOfField: number,
): boolean {
  const { subject, lens, nearest, error } = reading;
  const drift = Math.abs(reachableOf(reading) - lens);
  if (drift > Math.max(DRIFT * depthOfField, DEVIATIONS * error)) return true;
  return isFocused
    ? isTooNear(reading, depthOfField)
    : error < LOCK_ERROR * depthOfField && subject < nearest + DRIFT * depthOfField;
}

export function startPhaseSearch(
  startFrame: number,
  lens: Pick<PhaseSearch, "dioptres" | "depthOfField" | "maxStep">,
): PhaseSearch {
  return { ...lens, status: "idle", startFrame, readings: [] };
}

/** The mean of the last readings that were taken near to where the newest puts the subject. */
function agreedOf({ readings, depthOfField }: PhaseSearch): PhaseReading | undefined {
  const newest = readings.at(-1)!;
  const isNear = (reading: PhaseReading) =>
    [reading.lens, reachableOf(reading)].every((place) =>
      Math.abs(place - reachableOf(newest)) < depthOfField
    );
  const near = readings.slice(readings.findLastIndex((reading) => !isNear(reading)) + 1);
  if (near.length === 0) return undefined;
  const weight = sumOf(near.map(({ error }) => 1 / error ** 2));
  const subject = sumOf(near.map(({ subject, error }) => subject / error ** 2)) / weight;
  return { ...newest, subject, error: 1 / Math.sqrt(weight) };
}

/** The search as it stands, given the newest frame that was measured and its reading if that is usable. */
export function advancePhaseSearch(
  before: PhaseSearch,
  measuredFrame: number,
  reading?: PhaseReading,
): PhaseSearch {
  const { status, startFrame, depthOfField, maxStep, dioptres, readings } = before;
  if (status === "lost") return before;
  const towards = (place: PhaseReading) =>
    clamp(reachableOf(place), dioptres - maxStep, dioptres + maxStep);
  // A frame from before the scan may be of another scene. It is a first guess, and proves nothing.
  if (measuredFrame < startFrame) {
    return { ...before, status: "leading", dioptres: reading ? towards(reading) : dioptres };
  }
  const lastFrame = readings.at(-1)?.frameNumber;
  if (reading === undefined || reading.frameNumber === lastFrame) {
    if (lastFrame === undefined) return { ...before, status: "idle" };
    return measuredFrame - lastFrame > PATIENCE.missing ? { ...before, status: "lost" } : before;
  }
  const search = { ...before, readings: [...readings, reading] }, agreed = agreedOf(search);
  const moved = { ...search, dioptres: towards(agreed ?? reading) };
  if (agreed && isTooNear(agreed, depthOfField)) return { ...moved, status: "too near" };
  if (agreed && agreed.error < LOCK_ERROR * depthOfField) return { ...moved, status: "focused" };
  return { ...moved, status: search.readings.length < PATIENCE.disagreeing ? "leading" : "lost" };
}
