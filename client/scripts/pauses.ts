// Loading is all computation. Unless it pauses, no signal handler or timer runs until it is over.

/** About 50 ms of work. It is counted and not timed, so a short script never pauses. */
const STEPS_BETWEEN_PAUSES = 512;
const CHARACTERS_WITHOUT_PAUSE = 2 ** 18;

async function pause(signal: AbortSignal | undefined): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve));
  signal?.throwIfAborted();
}

export async function pauseAfterStep(index: number, signal?: AbortSignal): Promise<void> {
  if (signal && (index + 1) % STEPS_BETWEEN_PAUSES === 0) await pause(signal);
}

/** For after a pass over the whole of a text. */
export async function pauseAfterPass(text: string, signal?: AbortSignal): Promise<void> {
  if (signal && text.length > CHARACTERS_WITHOUT_PAUSE) await pause(signal);
}
