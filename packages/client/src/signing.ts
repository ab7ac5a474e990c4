import { changeDigest, type DidWrite, type didService, didWrites } from "@postern/did/definition";
import {
  conversationId,
  defaultConversationId,
  messageDigest,
} from "@postern/postal-service/definition";
import {
  firstFault,
  formatPath,
  type Hex,
  type InputOf,
  invalidParam,
  type ParamShape,
  type ResultOf,
  struct,
} from "@postern/rpc";

/**
 * A viem local account, or anything else that signs a bare hash. The contracts accept no other
 * kind of signature, so a browser wallet, which signs only prefixed messages, will not do.
 */
export interface HashSigner {
  address: Hex;
  sign(parameters: { hash: Hex }): Promise<Hex>;
}

type DidMethods = (typeof didService)["methods"];
export type DidWriteName = keyof typeof didWrites;

/**
 * Signs a change to a DID as its owner, and gives the params of the `did` method of that name.
 * `state` is what `did.getNonce` answered; each write uses up one nonce.
 */
export async function signDidWrite<Name extends DidWriteName>(
  owner: HashSigner,
  state: ResultOf<DidMethods["getNonce"]>,
  name: Name,
  fields: Omit<InputOf<DidMethods[Name]>, "did" | "signature">,
): Promise<InputOf<DidMethods[Name]>> {
  const write = didWrites[name] as DidWrite<ParamShape>;
  const change = write.toChange(decode(write.fields, fields));
  const signature = await owner.sign({ hash: changeDigest(change, state) });
  return { ...fields, did: state.did, signature } as InputOf<DidMethods[Name]>;
}

/**
 * Signs a postal message, and gives the params of `postalService.sendMessage`. A string payload
 * goes as UTF-8. `nonce` is what `postalService.getNonce` answered; each message uses up one.
 */
export async function signPostalMessage(
  signer: HashSigner,
  message: { conversationId?: string; payload: string | Uint8Array; nonce: bigint },
) {
  const { conversationId: given = defaultConversationId, payload, nonce } = message;
  const unsigned = {
    ...decode({ conversationId }, { conversationId: given }),
    payload: typeof payload === "string" ? new TextEncoder().encode(payload) : payload,
    identity: signer.address,
  };
  const signature = await signer.sign({ hash: messageDigest({ ...unsigned, nonce }) });
  return { message: { ...unsigned, signature } };
}

/** Reads values as the gateway will, so that both arrive at the same digest. */
function decode<Shape extends ParamShape>(shape: Shape, values: object) {
  const schema = struct(shape);
  const parsed = schema.safeParse(values);
  if (parsed.success) return parsed.data;
  const { path, message } = firstFault(schema, values);
  throw invalidParam(formatPath(path) || "params", message);
}
