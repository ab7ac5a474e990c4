import { config } from "zod";

// Zod tries `new Function` as it defines its first schema, and the browser would report that as a
// breach of the content security policy.
config({ jitless: true });
