// One frame's messages, as a sequence diagram of the actors.

import { useState } from "../../deps/preact.ts";
import type { FrameDetail, Incident } from "../protocol.ts";
import { useIsNarrow } from "./screen_width.ts";

/** The order that a frame goes through them. The streams come in the gap. */
const [LEFT, RIGHT] = [["client", "device", "queue", "ae", "af", "awb", "sensor"], ["results"]];
const [ROW, NAME_WIDTH, NAME_ROW] = [17, 60, 24];
const [WIDE, NARROW] = [660, 330];

export function Messages({ detail, incidents }: { detail: FrameDetail; incidents: Incident[] }) {
  const { frameNumber, messages } = detail;
  const [chosen, choose] = useState(0);
  const named = new Set(messages.flatMap(({ from, to }) => [from, to]));
  const actors = [
    ...LEFT,
    ...[...named].filter((name) => ![...LEFT, ...RIGHT].includes(name)).sort(),
    ...RIGHT,
  ].filter((name) => named.has(name));
  // A narrow diagram has no room for the names side by side, so they take turns in two rows.
  const isNarrow = useIsNarrow();
  const [width, nameRows] = isNarrow ? [NARROW, 2] : [WIDE, 1];
  const margin = Math.max(NAME_WIDTH / 2 + 1, width / actors.length / 2);
  const pitch = (width - 2 * margin) / Math.max(1, actors.length - 1);
  const xOf = (name: string) => margin + actors.indexOf(name) * pitch;
  const head = nameRows * NAME_ROW + 14;
  const height = head + messages.length * ROW;
  const message = messages[chosen] ?? messages[0];
  return (
    <section class="panel messages">
      <h2>
        Actors <small>frame {frameNumber} · {messages.length} messages</small>
      </h2>
      {incidents.map(({ kind, name, detail }, at) => (
        <p key={at} class={`incident ${kind}`}>
          <b>{name}</b> {detail}
        </p>
      ))}
      <div class="sequence">
        <svg viewBox={`0 0 ${width} ${height}`}>
          {actors.map((name, at) => (
            <g key={name} class="actor" transform={`translate(${xOf(name)})`}>
              <path d={`M0 22V${height}`} />
              <g transform={`translate(0 ${at % nameRows * NAME_ROW})`}>
                <rect x={-NAME_WIDTH / 2} y={1} width={NAME_WIDTH} height={21} rx={5} />
                <text y={15}>{name}</text>
              </g>
            </g>
          ))}
          {messages.map(({ from, to, type }, at) => {
            const [start, end] = [xOf(from), xOf(to)];
            const isLabelLeftward = isNarrow && start + end > width;
            const isChosen = messages[at] === message;
            return (
              <g
                key={at}
                class={isChosen ? "arrow lit" : "arrow"}
                transform={`translate(0 ${head + at * ROW + 6})`}
                onClick={() => choose(at)}
              >
                <rect y={4 - ROW} width={width} height={ROW} />
                <path
                  d={start === end ? `M${start} -8h-12v8h12` : `M${start} 0H${end}`}
                  marker-end={isChosen ? "url(#lit-head)" : "url(#head)"}
                />
                <text
                  x={isLabelLeftward
                    ? Math.max(start, end) - (start === end ? 16 : 7)
                    : Math.min(start, end) + 7}
                  y={-4}
                  text-anchor={isLabelLeftward ? "end" : "start"}
                >
                  {type}
                </text>
              </g>
            );
          })}
        </svg>
      </div>
      <pre>{message.type} {JSON.stringify(message.body, null, 1).replace(/\n */g, " ")}</pre>
    </section>
  );
}
