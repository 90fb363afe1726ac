export * from "npm:xstate@5.33.4";
