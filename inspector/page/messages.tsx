// One frame's messages, as a sequence diagram of the actors.

import { useState } from "../../deps/preact.ts";
import type { FrameDetail, Incident } from "../protocol.ts";

/** The order that a frame goes through them. The streams come in the gap. */
const [LEFT, RIGHT] = [["client", "device", "queue", "ae", "af", "awb", "sensor"], ["results"]];
const [WIDTH, ROW, HEAD] = [660, 17, 38];

export function Messages({ detail, incidents }: { detail: FrameDetail; incidents: Incident[] }) {
  const { frameNumber, messages } = detail;
  const [chosen, choose] = useState(0);
  const named = new Set(messages.flatMap(({ from, to }) => [from, to]));
  const actors = [
    ...LEFT,
    ...[...named].filter((name) => ![...LEFT, ...RIGHT].includes(name)).sort(),
    ...RIGHT,
  ].filter((name) => named.has(name));
  const xOf = (name: string) => (actors.indexOf(name) + 0.5) * WIDTH / actors.length;
  const height = HEAD + messages.length * ROW;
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
        <svg viewBox={`0 0 ${WIDTH} ${height}`}>
          {actors.map((name) => (
            <g key={name} class="actor" transform={`translate(${xOf(name)})`}>
              <path d={`M0 22V${height}`} />
              <rect x={-30} y={1} width={60} height={21} rx={5} />
              <text y={15}>{name}</text>
            </g>
          ))}
          {messages.map(({ from, to, type }, at) => {
            const [start, end] = [xOf(from), xOf(to)];
            const isChosen = messages[at] === message;
            return (
              <g
                key={at}
                class={isChosen ? "arrow lit" : "arrow"}
                transform={`translate(0 ${HEAD + at * ROW + 6})`}
                onClick={() => choose(at)}
              >
                <rect y={4 - ROW} width={WIDTH} height={ROW} />
                <path
                  d={start === end ? `M${start} -8h-12v8h12` : `M${start} 0H${end}`}
                  marker-end={isChosen ? "url(#lit-head)" : "url(#head)"}
                />
                <text x={Math.min(start, end) + 7} y={-4}>{type}</text>
              </g>
            );
          })}
        </svg>
      </div>
      <pre>{message.type} {JSON.stringify(message.body, null, 1).replace(/\n */g, " ")}</pre>
    </section>
  );
}
