import { RpcError } from "@postern/rpc";
import type { FastifyInstance, FastifyReply } from "fastify";
import { peerOf } from "../access/peer.ts";
import type { Dispatcher } from "../dispatcher.ts";
import { readEnvelope, refused } from "../json-rpc/guard.ts";
import type { Reply, Responder } from "../json-rpc/responder.ts";
import { readBody } from "./body.ts";
import { jsonType, setErrorStatus } from "./reply.ts";

const emptyBody = Buffer.alloc(0);

export function addRpcRoute(
  app: FastifyInstance,
  dispatcher: Dispatcher,
  responder: Responder,
): void {
  const { limits, queuedBytes } = dispatcher;

  // Every content type is read as JSON: curl labels its bodies as forms.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (request, _, done) => {
    if (request.is404) done(null);
    else readBody(request.raw, dispatcher, (body) => done(null, body));
  });

  app.post<{ Body: Buffer | RpcError | undefined }>("/", (request, reply) => {
    const { body = emptyBody } = request;
    const session = dispatcher.connect(peerOf(request.raw));
    let unreadBytes = 0;
    reply.raw.on("close", () => {
      session.close();
      queuedBytes.release(unreadBytes);
    });
    reply.header("x-request-id", session.requestId);

    const bodyBytes = body instanceof RpcError ? 0 : body.length;
    const envelope = body instanceof RpcError ? refused(body) : readEnvelope(body, limits);
    responder.respond(envelope, { session }).then(
      (answer) => {
        queuedBytes.release(bodyBytes);
        if (answer && !session.isClosed) {
          unreadBytes = answer.text.length;
          queuedBytes.take(unreadBytes);
        }
        // Writing a turn's replies together, after its reads, keeps both in the processor's caches.
        setImmediate(send, reply, answer);
      },
      (error: unknown) => {
        queuedBytes.release(bodyBytes);
        reply.send(error);
      },
    );
  });
}

function send(reply: FastifyReply, answer: Reply | undefined): void {
  if (!answer) return void reply.code(204).send();
  if (answer.error) setErrorStatus(reply, answer.error);
  reply.type(jsonType).send(answer.text);
}
