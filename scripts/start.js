// The gateway runs in this process, so that signals reach it with nothing in between.
import cluster from "node:cluster";

// With --workers, each worker runs this file again, with the arguments as they are left here.
if (!cluster.isWorker || process.argv[2] !== "serve") {
  await import("./setup.js");
  process.argv.splice(2, 0, "serve");
}
await import("../apps/gateway/bin/postern.js");
