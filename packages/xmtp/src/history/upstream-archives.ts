import { rpcErrors, SetupError } from "@postern/rpc";
import { type Archive, type Archives, historyErrors } from "./archives.ts";

/** Archives kept by another gateway, for a front that has no database. */
export class UpstreamArchives implements Archives {
  readonly #base: string;

  constructor(url: string) {
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) {
      throw new SetupError("The history upstream must be a URL such as http://history:5558");
    }
    this.#base = url.replace(/\/+$/, "");
  }

  async save(chunks: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<string> {
    const source = chunks[Symbol.asyncIterator]();
    let callersFault: unknown;
    const body = new ReadableStream<Uint8Array>({
      async pull(controller) {
        const step = await source.next().catch((error) => {
          callersFault = error;
          throw error;
        });
        if (step.done) controller.close();
        else controller.enqueue(step.value);
      },
    });
    try {
      const init = { method: "POST", body, duplex: "half", signal };
      return await (await this.#fetch("upload", init)).text();
    } catch (error) {
      throw callersFault ?? error;
    } finally {
      // The upstream may have answered before the end. Waiting here would wait for the caller.
      source.return?.().catch(() => {});
    }
  }

  async open(id: string, signal: AbortSignal): Promise<Archive> {
    const { body, headers } = await this.#fetch(`files/${id}`, { signal });
    const size = Number(headers.get("content-length"));
    if (!body || !size) throw rpcErrors.unavailable("The history upstream sent no archive");
    return { size, chunks: body };
  }

  async close(): Promise<void> {}

  async #fetch(path: string, init: RequestInit): Promise<Response> {
    // Unless both are ruled out, fetch keeps a copy of the body to send again.
    const once = { redirect: "error", window: null } as const;
    const response = await fetch(`${this.#base}/${path}`, { ...init, ...once }).catch((cause) => {
      throw rpcErrors.unavailable("The history upstream is out of reach", {}, { cause });
    });
    if (response.ok) return response;

    const text = (await response.text()).trim();
    const relayed = Object.values(historyErrors).find(({ code }) => code === response.status);
    if (relayed) throw relayed(text);
    throw rpcErrors.unavailable(`The history upstream answered with status ${response.status}`);
  }
}
