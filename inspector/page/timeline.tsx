// Every kept frame from left to right, to scrub through, and a list of what went wrong.

import { useMemo } from "../../deps/preact.ts";
import type { FrameSummary } from "../protocol.ts";
import { LANES } from "./lanes.tsx";

const LISTED_INCIDENTS = 100;
const MIN_COLUMNS = 60;

interface Props {
  readonly frames: readonly FrameSummary[];
  readonly frame: FrameSummary;
  readonly choose: (index: number) => void;
}

export function Timeline({ frames, frame, choose }: Props) {
  const [first, last] = [frames[0].index, frames.at(-1)!.index];
  const columns = Math.max(MIN_COLUMNS, last - first + 1);
  const lanes = useMemo(
    () =>
      LANES.filter((lane) => lane.applies?.(frames) ?? true).map((lane) => ({
        lane,
        shapes: lane.draw(frames),
      })),
    [frames],
  );
  const incidents = frames.flatMap((owner) => owner.incidents.map((one) => ({ ...one, owner })));
  const scrub = (index: number) => choose(Math.min(last, Math.max(first, index)));
  const point = ({ buttons, clientX, currentTarget, pointerId }: PointerEvent) => {
    if (buttons !== 1) return;
    const track = currentTarget as Element;
    const { left, width } = track.getBoundingClientRect();
    track.setPointerCapture(pointerId);
    scrub(first + Math.floor((clientX - left) / width * columns));
  };
  const press = (event: KeyboardEvent) => {
    const steps: Record<string, number> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      Home: -columns,
      End: columns,
    };
    if (!steps[event.key]) return;
    event.preventDefault();
    scrub(frame.index + steps[event.key]);
  };
  return (
    <section class="panel timeline">
      <h2>
        Timeline <small>{frames.length} frames · drag, or use the arrow keys</small>
      </h2>
      <div class="lanes">
        {lanes.map(({ lane, shapes }) => (
          <div key={lane.label} class={lane.isTall ? "lane tall" : "lane"}>
            <span>{lane.label}</span>
            <svg viewBox={`${first} 0 ${columns} 1`} preserveAspectRatio="none">{shapes}</svg>
            <output>{lane.read(frame)}</output>
          </div>
        ))}
        <div
          class="track"
          role="slider"
          tabIndex={0}
          aria-label="Frame"
          aria-valuemin={first}
          aria-valuemax={last}
          aria-valuenow={frame.index}
          onPointerDown={point}
          onPointerMove={point}
          onKeyDown={press}
        >
          <i style={{ left: `${(frame.index - first + 0.5) / columns * 100}%` }} />
        </div>
      </div>
      <div class="incidents">
        {incidents.length === 0 && <small>No errors</small>}
        {incidents.slice(-LISTED_INCIDENTS).map(({ kind, name, detail, owner }, at) => (
          <button
            type="button"
            key={`${owner.index} ${at}`}
            class={kind}
            title={detail}
            aria-pressed={owner === frame}
            onClick={() => choose(owner.index)}
          >
            {name} <small>{owner.frameNumber}</small>
          </button>
        ))}
      </div>
    </section>
  );
}
