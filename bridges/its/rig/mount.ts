// The servo that turns the phone about its screen's normal. Commands may be given for times to come.

/** An Arduino asks for up to 180 of the servo's 202 degrees, and a unit of speed is this many a second. */
const DEGREES_PER_UNIT = 202 / 180;
const DEGREES_PER_SECOND_PER_UNIT = 2.7;
const FASTEST = 255;

interface Move {
  readonly startNs: number;
  readonly from: number;
  readonly to: number;
  readonly degreesPerNs: number;
}

export class Mount {
  readonly #moves: Move[] = [];
  #speed = FASTEST;

  setSpeed(units: number): void {
    this.#speed = Math.max(1, units);
  }

  /** It takes the place of any move that was to start later. */
  turn(units: number, startNs: number): void {
    while (this.#moves.length > 0 && this.#moves.at(-1)!.startNs > startNs) this.#moves.pop();
    const degreesPerNs = this.#speed * DEGREES_PER_SECOND_PER_UNIT / 1e9;
    this.#moves.push({
      startNs,
      from: this.degreesAt(startNs),
      to: units * DEGREES_PER_UNIT,
      degreesPerNs,
    });
  }

  /** Counterclockwise, as one looks at the screen. */
  degreesAt(timeNs: number): number {
    const move = this.#moves.findLast(({ startNs }) => startNs <= timeNs);
    if (!move) return 0;
    const { startNs, from, to, degreesPerNs } = move;
    return from +
      Math.sign(to - from) * Math.min(Math.abs(to - from), (timeNs - startNs) * degreesPerNs);
  }

  /** Degrees a second, over a span. */
  rateOver(startNs: number, spanNs: number): number {
    return (this.degreesAt(startNs + spanNs) - this.degreesAt(startNs)) / spanNs * 1e9;
  }
}
