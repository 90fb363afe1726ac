export { default } from "npm:sharp@0.35.6";
