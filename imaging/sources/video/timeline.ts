// Which frame of a looping video is showing at a given time.

/** A frame is due this much early, since a camera's times and a file's are both rounded. */
const SLACK_SECONDS = 0.0005;

/** The index of the frame that is showing. */
export type Timeline = (seconds: number) => number;

/** Seconds into the current time round. */
export function positionAt(seconds: number, duration: number): number {
  return (Math.max(0, seconds) + SLACK_SECONDS) % duration;
}

export function steadyTimeline(count: number, rate: number): Timeline {
  return (seconds) => Math.min(count - 1, Math.floor(positionAt(seconds, count / rate) * rate));
}

export function timelineOfDelays(delaysMs: readonly number[]): Timeline {
  let totalMs = 0;
  const starts = delaysMs.map((delay) => ((totalMs += delay) - delay) / 1000);
  return (seconds) => lastAtOrBefore(starts, positionAt(seconds, totalMs / 1000));
}

/** An index into rising `values`, or -1 if all are later. */
export function lastAtOrBefore(values: readonly number[], limit: number): number {
  let [low, high] = [-1, values.length - 1];
  while (low < high) {
    const middle = low + high + 1 >> 1;
    if (values[middle] <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}
