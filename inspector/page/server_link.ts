// The page's side of the protocol. It asks for the next thing only when it has the last.

import { useEffect, useRef, useState } from "../../deps/preact.ts";
import type { Command } from "../commands.ts";
import type { FrameSummary, Update } from "../protocol.ts";

const RETRY_MS = 1000;
const UPDATE_INTERVAL_MS = 30;

export type Send = (command: Command) => void;

const delay = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export async function ask(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, init);
  if (response.ok) return response;
  throw new Error(await response.text());
}

function merged(before: Update | undefined, update: Update): Update {
  const kept = before?.recordingId === update.recordingId ? before.frames : [];
  const byIndex = new Map<number, FrameSummary>();
  for (const frame of [...kept, ...update.frames]) {
    if (frame.index >= update.firstIndex) byIndex.set(frame.index, frame);
  }
  return { ...update, frames: [...byIndex.values()].sort((a, b) => a.index - b.index) };
}

/** The latest update, with every frame that the server still has. */
export function useRecording(): { recording?: Update; isConnected: boolean } {
  const [state, setState] = useState<ReturnType<typeof useRecording>>({ isConnected: true });
  useEffect(() => {
    (async () => {
      for (let recording: Update | undefined;;) {
        try {
          const query = `recording=${recording?.recordingId}&after=${recording?.revision}`;
          recording = merged(recording, await (await ask(`/update?${query}`)).json());
          setState({ recording, isConnected: true });
          await delay(UPDATE_INTERVAL_MS);
          // A hidden tab gets no animation frames, so it stops asking.
          await new Promise(requestAnimationFrame);
        } catch {
          setState({ recording, isConnected: false });
          await delay(RETRY_MS);
        }
      }
    })();
  }, []);
  return state;
}

/** Runs `job` on the newest value that it is given, one at a time, and skips those in between. */
export function useNewest<T>(job: (value: T) => Promise<unknown>): (value: T) => void {
  const queue = useRef({ job, waiting: [] as T[], isBusy: false }).current;
  queue.job = job;
  return async (value) => {
    queue.waiting = [value];
    if (queue.isBusy) return;
    queue.isBusy = true;
    // A frame can be forgotten before it is asked for, and the next one will do as well.
    while (queue.waiting.length > 0) await queue.job(queue.waiting.pop()!).catch(() => {});
    queue.isBusy = false;
  };
}
