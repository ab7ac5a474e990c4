import { EventEmitter, once } from "node:events";
import { implement } from "postern/rpc";
import { bulletinErrors, bulletinService } from "./definition.ts";

export function createBulletinModule({ capacity = 1000 } = {}) {
  const posts: { id: bigint; text: string }[] = [];
  const events = new EventEmitter().setMaxListeners(0);

  return implement(bulletinService, {
    post({ text }) {
      if (posts.length >= capacity) {
        throw bulletinErrors.board_full(`The board holds at most ${capacity} posts`);
      }
      const post = { id: BigInt(posts.length + 1), text };
      posts.push(post);
      events.emit("post");
      return post;
    },

    // The event only wakes the reader, so a slow one queues nothing and misses nothing.
    async *subscribePosts({ cursor = 0n }, { signal }) {
      for (let next = Number(cursor); ; next++) {
        let post = posts[next];
        for (; !post; post = posts[next]) await once(events, "post", { signal });
        yield post;
      }
    },
  });
}
