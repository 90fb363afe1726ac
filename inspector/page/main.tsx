// The inspector's page: which frame is chosen, and where each panel goes.

/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { render, useEffect, useState } from "../../deps/preact.ts";
import type { Command } from "../commands.ts";
import { type ChartName, MAX_PICTURE_BYTES, ROUTINES } from "../protocol.ts";
import { ControlPanel } from "./control_panel.tsx";
import { FrameDetails } from "./frame_details.tsx";
import { Preview } from "./preview.tsx";
import { ask, useRecording } from "./server_link.ts";
import { ArrowHeads, Statechart } from "./statechart.tsx";
import { Timeline } from "./timeline.tsx";

function Inspector() {
  const { recording, isConnected } = useRecording();
  const [chosenIndex, setChosenIndex] = useState<number>();
  const [problem, setProblem] = useState<string>();
  const { title = "", frames = [], live } = recording ?? {};
  const isRunning = live !== undefined && !live.isPaused;
  useEffect(() => void (isRunning && setChosenIndex(undefined)), [isRunning]);

  const report = (error: Error) => setProblem(error.message);
  const post = (path: string, body: BodyInit) =>
    ask(path, { method: "POST", body }).then(() => setProblem(undefined), report);
  const send = (command: Command) => post("/command", JSON.stringify(command));
  const upload = (picture: File | undefined) => {
    if (!picture) return;
    if (picture.size <= MAX_PICTURE_BYTES) post("/picture", picture);
    else setProblem(`${picture.name} is over the limit of ${MAX_PICTURE_BYTES / 2 ** 20} MiB`);
  };
  const choose = (index: number) => {
    setChosenIndex(index);
    if (isRunning) send({ type: "pause" });
  };

  const upToChosen = frames.filter(({ index }) => index <= (chosenIndex ?? Infinity));
  const frame = upToChosen.at(-1) ?? frames.at(0);
  // A frame that failed early never reached 3A, so the charts stand where they stood.
  const positionOf = (name: ChartName) =>
    name === "device" && live && chosenIndex === undefined
      ? live.device
      : upToChosen.findLast(({ charts }) => charts[name])?.charts[name];
  const [tone, mode] = !isConnected
    ? ["bad", "disconnected"]
    : live?.failure
    ? ["bad", "reopening"]
    : !live
    ? ["locked", recording ? "trace" : "connecting"]
    : live.isPaused
    ? ["busy", "paused"]
    : ["good", "live"];

  return (
    <main
      class={live ? "of-camera" : "of-trace"}
      onDragOver={(event) => event.preventDefault()}
      onDrop={(event) => {
        event.preventDefault();
        upload(event.dataTransfer?.files[0]);
      }}
    >
      <ArrowHeads />
      <header>
        <h1>camhal</h1>
        <span class="subject">{title}</span>
        <output class={`badge ${tone}`} aria-label="Status">{mode}</output>
        <span class="counter">{frame ? `frame ${frame.frameNumber}` : "no frames"}</span>
        {live && (
          <button
            type="button"
            onClick={() => send({ type: isRunning ? "pause" : "resume" })}
          >
            {isRunning ? "Pause" : "Resume"}
          </button>
        )}
      </header>
      {problem && <p role="alert" onClick={() => setProblem(undefined)}>{problem}</p>}
      {live && (
        <div class="camera">
          <Preview
            frame={frame}
            pictured={upToChosen.findLast(({ hasPicture }) => hasPicture)}
            live={live}
            send={send}
            report={report}
          />
          <ControlPanel live={live} send={send} upload={upload} />
        </div>
      )}
      <div class="charts">
        {ROUTINES.map((name) => <Statechart key={name} name={name} position={positionOf(name)} />)}
      </div>
      <Statechart name="device" position={positionOf("device")} />
      {frame && <Timeline frames={frames} frame={frame} choose={choose} />}
      {frame && <FrameDetails frame={frame} isRunning={isRunning} />}
    </main>
  );
}

render(<Inspector />, document.body);
