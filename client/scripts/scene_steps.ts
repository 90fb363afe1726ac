// Checks a script's scene steps in order. Decoding is slow, and long scripts repeat their sources.

import type { SceneOptions, SceneSource } from "../../sensors/simulated/scene.ts";
import { loadSceneChange } from "../../sensors/simulated/scene_change.ts";
import { isStill } from "../../sensors/simulated/scene_player.ts";

export class SceneSteps {
  /** By role, since a video is a sound source and no background. */
  readonly #checked = { source: new Set<SceneSource>(), background: new Set<SceneSource>() };
  readonly #videos = new Set<SceneSource>();
  readonly #showing: { source?: SceneSource; background?: SceneSource } = {};

  /** Gives the change without the stills that are already in place. A video stays, to start again. */
  async check(change: SceneOptions): Promise<SceneOptions> {
    const [unchecked, needed] = [{ ...change }, { ...change }];
    for (const role of ["source", "background"] as const) {
      const named = change[role];
      if (named === undefined) continue;
      if (this.#checked[role].has(named)) unchecked[role] = undefined;
      if (named === this.#showing[role] && !this.#videos.has(named)) needed[role] = undefined;
      this.#checked[role].add(named);
      this.#showing[role] = named;
    }
    const { subject } = await loadSceneChange(unchecked);
    if (subject && !isStill(subject.content)) this.#videos.add(change.source!);
    return needed;
  }
}
