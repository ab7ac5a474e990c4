// The gateway runs in this process, so that signals reach it with nothing in between.
await import("./setup.js");
process.argv.splice(2, 0, "serve");
await import("../apps/gateway/bin/postern.js");

export {};
