// A real sensor at its plainest: it streams by itself, and takes numbered controls. All of it blocks.

export interface WireFrame {
  /** It counts dropped frames too. */
  readonly sequence: number;
  readonly timestampNs: number;
  readonly isDamaged: boolean;
  readonly byteLength: number;
}

/** How the frames of a stream arrive. */
export interface WireLayout {
  readonly byteLength: number;
  readonly planes: readonly { readonly offset: number; readonly rowStride: number }[];
  readonly frameDurationNs: number;
  readonly isBt709?: boolean;
  readonly isFullRange?: boolean;
}

/** A write that did not land. A busy sensor will take it later, and one that failed may. */
export type Refusal = "busy" | "failed";

/** In the error of a `start` that a leaner mode may get past. */
export const NO_BANDWIDTH = "has too little USB bandwidth";

export interface FrameSource<Mode = unknown> extends Disposable {
  /** Stops any stream that is running first. */
  start(mode: Mode): WireLayout;
  /** Of the next frame that the sensor will finish. Those before it are past changing. */
  nextSequence(): number;
  /** Whether that frame has begun, and so a write will take the frames that its delay says. */
  awaitFrameStart?(timeoutMs: number): boolean;
  /** Gives the value that the sensor took. */
  write(id: number, value: number): number | Refusal;
  read(id: number): number | undefined;
  /** Puts the oldest unread frame in `target`, if one comes in time. */
  wait(target: Uint8Array, timeoutMs: number): WireFrame | undefined;
}

/** A value that is written while `nextSequence` is n is first in frame n + `delay`. */
export interface ControlValue {
  readonly id: number;
  readonly value: number;
  readonly delay: number;
}

/** What a request asks of its frame. */
export interface FrameOrder {
  /** In the order to write them. */
  readonly controls: readonly ControlValue[];
  /** The controls to read when the frame comes. */
  readonly reads: readonly number[];
  readonly frameDurationNs: number;
}

export interface DeliveredFrame extends WireFrame {
  /** What the sensor took, or has now, by control. */
  readonly values: ReadonlyMap<number, number>;
  /** How many frames had been and gone with all of its values. It is 0 while one has yet to land. */
  readonly steadyFrames: number;
}
