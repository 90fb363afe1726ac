// Looks for faces in one frame at a time, and lets the frames that come meanwhile go by. No frame waits
// for it: the queue gives each request the latest that it has heard.

import { type AnyStateMachine, enqueueActions, setup } from "../../deps/xstate.ts";
import { messageOf } from "../../hal/errors.ts";
import { NS_PER_MS } from "../../hal/time/clock.ts";
import type { OpenCamera } from "../../requests/open_camera.ts";
import { type FaceMail, postFrom, type QueueMail } from "../mail.ts";
import type { FaceFinder } from "./face_finder.ts";

/** How long a search takes on the virtual clock. */
const SEARCH_NS = 50 * NS_PER_MS;

type Found = Extract<QueueMail, { type: "FACES" }>;

export function faceMachine({ cameraId, clock }: OpenCamera, finder: FaceFinder): AnyStateMachine {
  return setup({ types: { events: {} as FaceMail | Found } }).createMachine({
    id: "faces",
    initial: "idle",
    states: {
      idle: {
        on: {
          LOOK: {
            target: "looking",
            actions: ({ event: { frameNumber, search }, self }) => {
              clock.takes(SEARCH_NS, finder.find(search)).then(
                (faces): Found => ({ type: "FACES", frameNumber, faces }),
                (error): Found => ({
                  type: "FACES",
                  frameNumber,
                  faces: [],
                  failure: messageOf(error),
                }),
              ).then((found) => self.getSnapshot().status === "active" && self.send(found));
            },
          },
        },
      },
      looking: {
        on: {
          LOOK: { actions: ({ event }) => event.search.release() },
          FACES: {
            target: "idle",
            actions: enqueueActions((args) => postFrom(args, cameraId)("queue", args.event)),
          },
        },
      },
    },
  });
}
