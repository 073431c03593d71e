import { expect, onTestFinished, vi } from 'vitest';
import { loadConnector } from '../../../src/chat/connectors/load-connector.ts';
import { inboundMessageSchema } from '../../../src/domain/chat/message.ts';

import { startPlatform } from '../../support/chat-platform.ts';

const fromPlain = (text) => text.split(/\r?\n/).map((line) => [line]);

export const until = (condition) => vi.waitFor(condition, { timeout: 60_000, interval: 10 });

/** An inbox that keeps repeats, so that a test sees them. It refuses messages while `broken` is set. */
function createInbox() {
  const inbox = {
    cursor: null,
    messages: [],
    broken: false,
    refusals: 0,
    async saveCursor(cursor) {
      inbox.cursor = cursor;
    },
    async deliver(message) {
      if (inbox.broken) throw new Error(`The disk is full (${++inbox.refusals}).`);
      inbox.messages.push(inboundMessageSchema.parse(message));
    },
  };
  return inbox;
}

export async function setUpConnector(name, standIn = startPlatform(name)) {
  const [platform, create] = await Promise.all([standIn, loadConnector(name)]);
  const made = [];
  onTestFinished(async () => {
    await Promise.all(made.map((connector) => connector.stop()));
    await platform.close();
  });
  const inbox = createInbox();
  const make = (changes = {}) => {
    const { settings, secrets } = platform.options;
    made.push(create({ settings: { ...settings, ...changes.settings }, secrets: { ...secrets, ...changes.secrets } }));
    return made.at(-1);
  };
  const connector = make();
  const reaches = (state, which = connector) => until(() => expect(which.health()).toMatchObject({ state }));
  return {
    platform,
    connector,
    inbox,
    make,
    reaches,
    async listen(which = connector) {
      which.start(inbox);
      await reaches('connected', which);
      return which;
    },
    /** Says one thing more and waits for it, so that a repeat or a stray message would have arrived too. */
    async heard() {
      const last = `That is all (${inbox.messages.length}).`;
      await platform.say(last);
      await until(() => expect(inbox.messages.at(-1)?.text).toBe(last));
      return inbox.messages.map(({ text }) => text).filter((text) => !text.startsWith('That is all'));
    },
    use(verb, input) {
      const tool = connector.tools.find((offered) => offered.name === `${name}_${verb}`);
      return tool.run(tool.schema.parse({ handle: platform.handle, ...input }));
    },
    post(text, more = {}, which = connector) {
      const post = { handle: platform.handle, key: 'inc-1', since: new Date().toISOString(), ...more };
      return which.ensurePosted({ ...post, text: typeof text === 'string' ? fromPlain(text) : text });
    },
  };
}
