// The inspector's page: which frame is chosen, and where each panel goes.

/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import { render, useEffect, useState } from "../../deps/preact.ts";
import type { Command } from "../commands.ts";
import { type ChartName, ROUTINES, UPLOAD_LIMITS } from "../protocol.ts";
import { ControlPanel } from "./control_panel.tsx";
import { FrameDetails } from "./frame_details.tsx";
import { Preview } from "./preview.tsx";
import type { SendFile } from "./scene_controls.tsx";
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
  const upload: SendFile = (role, file) => {
    if (!file) return;
    // A file that may be a video goes to disk, where any format can be read. AVIF may be one.
    const isPicture = file.type.startsWith("image/") && file.type !== "image/avif";
    const kind = role === "background" ? role : isPicture ? "picture" : "video";
    if (file.size <= UPLOAD_LIMITS[kind]) post(`/${kind}`, file);
    else setProblem(`${file.name} is over the limit of ${UPLOAD_LIMITS[kind] / 2 ** 20} MiB`);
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
        upload("source", event.dataTransfer?.files[0]);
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
