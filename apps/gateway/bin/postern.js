#!/usr/bin/env node
import { main } from "@postern/gateway/cli";

await main(process.argv.slice(2));
