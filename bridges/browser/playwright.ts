// As much of Playwright as the bridge uses.

export interface Emitter {
  on(event: string, listener: (frame: PlaywrightFrame) => void): void;
  off(event: string, listener: (frame: PlaywrightFrame) => void): void;
}

interface DevToolsSession {
  send(method: string, given: object): Promise<{ result: { objectId: string } }>;
  detach(): Promise<void>;
}

export interface PlaywrightPage extends Emitter {
  frames(): PlaywrightFrame[];
  viewportSize(): { width: number; height: number } | null;
  context(): { newCDPSession(frame: PlaywrightFrame): Promise<DevToolsSession> };
}

export interface PlaywrightFrame {
  page(): PlaywrightPage;
  evaluate(expression: string): Promise<unknown>;
  evaluateHandle(expression: string): Promise<{
    asElement(): { setInputFiles(path: string): Promise<void> };
    dispose(): Promise<void>;
  }>;
}

/** Chooses a file in the input that the expression `input` gives. */
export async function upload(frame: PlaywrightFrame, input: string, path: string): Promise<void> {
  // Playwright's own way first loads its scripts into the page, which would hold up the first frame by a
  // third of a second. Only a Chromium frame with a process of its own can do without.
  const session = await frame.page().context().newCDPSession(frame).catch(() => {});
  if (session) {
    const { result: { objectId } } = await session.send("Runtime.evaluate", { expression: input });
    await session.send("DOM.setFileInputFiles", { objectId, files: [path] });
    return await session.detach();
  }
  const handle = await frame.evaluateHandle(input);
  await handle.asElement().setInputFiles(path);
  await handle.dispose();
}
