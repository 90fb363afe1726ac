export { createInspector } from "npm:@statelyai/inspect@0.7.2";
