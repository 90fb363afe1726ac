// On a phone the wide diagrams are drawn another way, which a style sheet cannot do.

import { useEffect, useState } from "../../deps/preact.ts";

/** The same width as in page.css. */
const NARROW = matchMedia("(max-width: 720px)");

export function useIsNarrow(): boolean {
  const [isNarrow, setNarrow] = useState(NARROW.matches);
  useEffect(() => {
    const update = () => setNarrow(NARROW.matches);
    update();
    NARROW.addEventListener("change", update);
    return () => NARROW.removeEventListener("change", update);
  }, []);
  return isNarrow;
}
