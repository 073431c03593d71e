import { proxyFor, proxyVariables } from './choose-proxy.ts';

/**
 * Sends what goes by `fetch` or undici through the proxy in `HTTPS_PROXY` or `HTTP_PROXY`, which Node ignores.
 * Returns a warning for each variable that cannot be used. With none set, it loads nothing.
 */
export async function useProxy(): Promise<string[]> {
  const variables = proxyVariables(process.env);
  if (variables.some(({ usable }) => usable)) {
    const { Agent, Pool, ProxyAgent, setGlobalDispatcher } = await import('undici');
    const agent = (proxyTunnel: boolean) =>
      new Agent({
        factory(origin, options) {
          const proxy = proxyFor(new URL(origin));
          return proxy ? new ProxyAgent({ uri: proxy.href, proxyTunnel }) : new Pool(origin, options);
        },
      });
    // Proxies often allow a tunnel only to port 443, so plain HTTP is sent to them as it is. A socket needs a tunnel.
    const [requests, sockets] = [agent(false), agent(true)];
    const dispatch = requests.dispatch.bind(requests);
    requests.dispatch = (options, handler) =>
      options.upgrade ? sockets.dispatch(options, handler) : dispatch(options, handler);
    setGlobalDispatcher(requests);
  }
  return variables
    .filter(({ usable }) => !usable)
    .map(
      ({ name }) => `${name} is no HTTP proxy, so warroom's own requests ignore it: write it like http://proxy:3128.`,
    );
}
