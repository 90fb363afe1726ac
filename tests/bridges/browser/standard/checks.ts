// All the checks, by name. Each is an object with these members.
//
// run         A function that runs in the page and gives plain data.
// expected    What the standard says it gives, or Chrome on Android where the standard leaves it open.
// at          The page's address, or a list of them, whose results `compare` makes into one.
// permission  As the page finds it; "granted" by default.
// fake        [result, reason] where only the fake device gives something else.
// phone       The same, where only the phone does.
// both        The same, where the phone follows Chrome in giving something else.

import { APPLY_CONSTRAINTS } from "./apply_constraints.ts";
import { DEVICES } from "./devices.ts";
import { DOCUMENTS } from "./documents.ts";
import { GET_USER_MEDIA } from "./get_user_media.ts";
import { IMAGE_CAPTURE } from "./image_capture.ts";
import { IMAGE_CONSTRAINTS } from "./image_constraints.ts";
import { MEDIA_ELEMENTS } from "./media_elements.ts";
import { MICROPHONE } from "./microphone.ts";
import { STREAMS } from "./streams.ts";
import { TRACKS } from "./tracks.ts";

export const GROUPS = {
  "`getUserMedia`": GET_USER_MEDIA,
  "Devices and permissions": DEVICES,
  "Documents": DOCUMENTS,
  "Streams": STREAMS,
  "Tracks": TRACKS,
  "`applyConstraints`": APPLY_CONSTRAINTS,
  "Audio": MICROPHONE,
  "Media elements": MEDIA_ELEMENTS,
  "`ImageCapture`": IMAGE_CAPTURE,
  "Image constraints": IMAGE_CONSTRAINTS,
};

export const CHECKS = Object.values(GROUPS).flatMap(Object.entries);
