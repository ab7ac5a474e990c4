import type { CallOptions } from "./transport/pending-call.ts";

type ItemOf<Page> = {
  [Key in keyof Page]: Page[Key] extends readonly (infer Item)[] ? Item : never;
}[keyof Page];

/**
 * Every row of a paged query, fetching each page as it is needed:
 * `for await (const message of paginate(client.mls.queryGroupMessages, { groupId }))`.
 */
export async function* paginate<Params extends object, Page extends { nextCursor: unknown }>(
  query: (params: Params, options?: CallOptions) => Promise<Page>,
  params: NoInfer<Params>,
  options?: CallOptions,
): AsyncGenerator<ItemOf<Page>, void> {
  for (let next = params; ; ) {
    const page = await query(next, options);
    yield* Object.values(page).find(Array.isArray) ?? [];
    if (page.nextCursor === null) return;
    next = { ...params, cursor: page.nextCursor };
  }
}
