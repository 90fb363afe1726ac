// Gives each face an id, which it keeps while it is in view.

import type { Rect } from "../../hal/geometry.ts";
import { overlap } from "./overlap.ts";

/** Lets a face move by two thirds of its width between pictures, or double in width. */
const MIN_OVERLAP = 0.2;

/** Ids start at 1, as Android requires, and none is given twice. */
export class FaceTracks {
  #tracks: readonly { readonly box: Rect; readonly id: number }[] = [];
  #nextId = 1;

  /** Takes all the faces of the next picture, and keeps their order. A face not among them has left. */
  identify<T extends { box: Rect }>(faces: readonly T[]): (T & { id: number })[] {
    const pairs = faces.flatMap((face, index) =>
      this.#tracks.map(({ box, id }) => ({ index, id, share: overlap(face.box, box) }))
    );
    const ids: number[] = [];
    // The closest pairs choose first, so that neighbours do not swap.
    for (const { index, id, share } of pairs.sort((a, b) => b.share - a.share)) {
      if (share >= MIN_OVERLAP && !ids.includes(id)) ids[index] ??= id;
    }
    const identified = faces.map((face, index) => ({ ...face, id: ids[index] ?? this.#nextId++ }));
    this.#tracks = identified.map(({ box, id }) => ({ box, id }));
    return identified;
  }
}
