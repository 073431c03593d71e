/**
 * Starts a chat platform's stand-in. All four have this interface:
 *
 * - `options` makes a connector. `env` lets warroom's own bot send, and `listenEnv` also lets it listen.
 * - `handle` is a group chat that the bot is in. `person` and `stranger` are `{ id, name }` of two people in it.
 * - `await say(text, { from, mention, direct, replyTo })` gives the message's `{ handle, id }`. `mention` starts it
 *   with the bot's name, and `replyTo` is an id. It is kept for the bot as the real platform would keep it.
 * - `posted` lists the bot's messages as `{ handle, id, text, thread, pings, raw }`, where `text` is what people see.
 * - `reactions` lists `{ id, emoji }`.
 * - `listeners()` counts the open connections that wait for messages, and `drop()` cuts them.
 * - `rateLimitNext(seconds, times)` refuses the next post. `loseNextAnswer()` takes it and hangs up.
 * - `close()`.
 */
export async function startPlatform(platform) {
  const starters = {
    slack: async () => (await import('./slack.ts')).startSlack(),
    telegram: async () => (await import('./telegram.ts')).startTelegram(),
    discord: async () => (await import('./discord.ts')).startDiscord(),
    signal: async () => (await import('./signal.ts')).startSignal(),
  };
  return starters[platform]();
}
