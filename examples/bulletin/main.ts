import { createClient } from "@postern/client";
import { startGateway } from "postern";
import { bulletinService } from "./definition.ts";
import { createBulletinModule } from "./module.ts";

const gateway = await startGateway({ port: 0, services: [], modules: [createBulletinModule()] });
const client = createClient({ url: gateway.url, services: [bulletinService] });

await client.bulletin.post({ text: "hello" });
for await (const { id, text } of client.bulletin.subscribePosts()) {
  console.log(`Post ${id}: ${text}`);
  break;
}

client.close();
await gateway.close();
