// Makes the checkout itself the `postern` package, for npm to install from git.
import { join } from "node:path";
import { bundle } from "./bundle.ts";
import { gateway, root } from "./releases.ts";

await bundle(gateway, join(root, "dist"));
