// @ts-types="npm:@types/ws@8.18.2"
export { type WebSocket, WebSocketServer } from "npm:ws@8.23.4";
