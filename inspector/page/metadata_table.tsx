// One frame's request beside its result.

import { useState } from "../../deps/preact.ts";
import type { FrameDetail } from "../protocol.ts";

const MAX_TEXT = 120;

function textOf(value: unknown): string {
  const text = typeof value === "string" ? value : JSON.stringify(
    value,
    (_, part) => typeof part === "number" && part % 1 ? Number(part.toPrecision(5)) : part,
  ) ?? "";
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
}

export function MetadataTable({ detail: { settings, result } }: { detail: FrameDetail }) {
  const [filter, setFilter] = useState("");
  const keys = Object.keys({ ...settings, ...result })
    .filter((key) => key.toLowerCase().includes(filter.trim().toLowerCase())).sort();
  return (
    <section class="panel metadata">
      <h2>
        Metadata
        <input
          type="search"
          placeholder="Filter keys"
          aria-label="Filter keys"
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
      </h2>
      <div class="rows">
        <table>
          <thead>
            <tr>
              <th>Key</th>
              <th>Request</th>
              <th>Result</th>
            </tr>
          </thead>
          <tbody>
            {keys.map((key) => {
              const [asked, used] = [textOf(settings[key]), textOf(result[key])];
              return (
                <tr key={key}>
                  <td>{key.replace(/^android\./, "")}</td>
                  <td>{asked}</td>
                  <td class={asked === used ? "" : "differs"}>{used}</td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </div>
    </section>
  );
}
