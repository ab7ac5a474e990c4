/** Shorter parts of a URL, such as `v2`, are no secrets and could be words of a message. */
const shortestSecret = 8;

/** Takes a node's URL out of text, as providers quote the API key in it when they refuse a call. */
export function redactorFor(url: URL): (text: string) => string {
  const { href, host, hostname, username, password, pathname, searchParams } = url;
  const secrets = [href, host, hostname, username, password]
    .concat(pathname.split("/"), [...searchParams.values()])
    .filter((part) => part.length >= shortestSecret);
  return (text) => secrets.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text);
}
